"""The running node: what its parts share, and the loop that samples."""

import asyncio
import time

from headrace_core import __version__
from headrace_node import clock
from headrace_node.crashes import REST_S, Crashes
from headrace_node.delivery import Delivery
from headrace_node.flashlog import FlashLog
from headrace_node.heap import last_of_their_kind, pace_collection
from headrace_node.recorder import Recorder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

_HOUR_S = 3600


class Node:
    """`values`, `failed` and `step_ms` are the latest sample. `alarm_changes` only grows."""

    def __init__(
        self, settings: dict, crashes: Crashes, feed_watchdog: "Callable[[], None]"
    ) -> None:
        self.settings = settings
        self.crashes = crashes
        self.log = FlashLog()
        print("headrace", __version__, "log", self.log.identity)
        self.clock = clock.Clock(self.log, settings["made_at"])
        start = max(self.clock.now(), min(self.log.end_time, self.clock.now() + 2))
        self.recorder = Recorder(self.log, settings["record_s"], start, self.clock.era)
        self.delivery = Delivery(self.log, settings["link"]["batch_s"] if settings["link"] else 0)
        self.quantities = settings["sensors"]["quantities"]
        self.values: dict[str, float] = {}
        self.failed: list[str] = []
        self.step_ms = 0
        self.open_alarms: dict[str, bool] = {}
        self.alarm_changes = 0
        self.highest_event_number = 0  # of the alarm events in the saved state
        self._tasks: list[asyncio.Task] = []
        self._failure: tuple[str, Exception]
        self._failed = asyncio.Event()
        self._feed_watchdog = feed_watchdog
        self._sensors: Any = None
        self._events: list = []
        self._watching: Any = None
        self._sampled, self._watched = asyncio.Event(), asyncio.Event()

    async def run(self) -> tuple[str, Exception]:
        """Until a part fails: its name, and the error. Each imports its own code, to fail alone."""
        last_of_their_kind(self, self.crashes, self.clock, self.recorder, self.delivery)
        parts = [("sampling", self._sample), ("alarms", self._watch), ("upkeep", self._keep_up)]
        if self.settings["panel"]:
            parts.append(("panel", self._work_panel))
        if self.settings["link"]:
            parts.append(("uplink", self._send))
        for name, part in parts:
            self._tasks.append(asyncio.create_task(self._guard(name, part)))
        await self._failed.wait()
        return self._failure

    def next_sample(self) -> "Awaitable":
        return self._sampled.wait()

    def offer_time(self, true_time: int, source: int) -> bool:
        was_unknown = self.clock.era > 0
        believed = self.clock.offer(true_time, source)
        better = source == clock.NTP or (source == clock.HOST and was_unknown)
        if believed and better and (battery_clock := self._sensors and self._sensors.clock):
            try:
                battery_clock.write(true_time)
            except OSError as error:
                print("time:", error)
        return believed

    async def _guard(self, name: str, part: "Callable[[], Awaitable]") -> None:
        if self.crashes.keeps_failing(name):
            print(name, "keeps failing, and rests for an hour")
            for _ in range(REST_S // 10):
                await asyncio.sleep_ms(10_000)
                if name == "sampling":
                    self._feed_watchdog()
                    _wake(self._sampled)
        try:
            await part()
        except Exception as error:
            self._failure = (name, error)
            self._failed.set()

    async def _sample(self) -> None:
        self._open_sensors()
        self._ask_battery_clock()
        sample_ms = self.settings["sample_s"] * 1000
        longest_record_s = 2 * self.settings["record_s"] + 10
        sampled_ms, logged_until, logged_at = (
            time.ticks_ms(),
            self.log.end_time,
            self.clock.uptime_s(),
        )
        while True:
            self._correct_clock()
            # The margin keeps a wake that came a little early from counting twice.
            await asyncio.sleep_ms(sample_ms + 50 - (self.clock.now_ms() + 50) % sample_ms)
            now, now_ms = (self.clock.now_ms() + 50) // 1000, time.ticks_ms()
            elapsed_ms, sampled_ms = time.ticks_diff(now_ms, sampled_ms), now_ms
            # A sample stands for one usual step. A longer gap stays uncovered.
            self.step_ms = max(1, elapsed_ms) if elapsed_ms < 1.9 * sample_ms else sample_ms
            self.values, self.failed = await self._sensors.read()
            self.recorder.add(now, self.step_ms, self.values)
            uptime_s = self.clock.uptime_s()
            if self.log.end_time != logged_until:
                logged_until, logged_at = self.log.end_time, uptime_s
                self.clock.slow_down()
            if uptime_s - logged_at <= longest_record_s:
                self._feed_watchdog()
            _wake(self._sampled)

    def _open_sensors(self) -> None:
        from headrace_node.sensors import Sensors

        self._sensors = sensors = Sensors(self.settings["sensors"])
        last_of_their_kind(sensors, sensors.buses)
        for sensor in sensors.all:
            last_of_their_kind(sensor, sensor.driver)
        self.settings["sensors"].clear()  # which frees kilobytes

    def _correct_clock(self) -> None:
        before = self.log.last
        self.recorder.shift(self.clock.correct(), self.clock.era)
        if self.log.last > before:  # the fix, without which the host cannot date a backlog
            for fix in self.log.read(before, 1):
                self.delivery.put_ahead(fix, self.open_alarms)

    def _ask_battery_clock(self) -> None:
        if battery_clock := self._sensors and self._sensors.clock:
            try:
                self.offer_time(battery_clock.read(), clock.BATTERY_CLOCK)
            except OSError as error:
                print("time:", error)

    async def _watch(self) -> None:
        from headrace_node.watching import Watching

        self._watching = Watching(self)
        last_of_their_kind(self._watching, self._watching.watcher)
        while True:
            await self.next_sample()
            self._events = self._watching.update()
            _wake(self._watched)

    async def _work_panel(self) -> None:
        from headrace_node.panel import Panel

        while not (self._watching and self._sensors):
            await self._watched.wait()
        panel = Panel(self.settings["panel"], self._watching.watcher, self._sensors.buses)
        last_of_their_kind(panel)
        while True:
            panel.update(self.values, self.failed, self._events, self.clock.known_time())
            await self._watched.wait()

    async def _send(self) -> None:
        from headrace_node.uplink import Uplink

        uplink = Uplink(self)
        last_of_their_kind(uplink)
        await uplink.run()

    async def _keep_up(self) -> None:
        while True:
            for _ in range(_HOUR_S // 60):
                await self.log.make_room(self.delivery.confirmed)
                await asyncio.sleep_ms(60_000)
                pace_collection()  # now that the code is loaded
            self._ask_battery_clock()
            if self.clock.uptime_s() > 1.5 * REST_S:
                self.crashes.forgive()


def _wake(waiting: asyncio.Event) -> None:
    waiting.set()
    waiting.clear()
