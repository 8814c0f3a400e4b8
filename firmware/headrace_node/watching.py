"""Runs the alarm rules on each sample, and logs their events."""

from binascii import hexlify, unhexlify

from headrace_core import wire
from headrace_core.alarm_rules import Watcher
from headrace_core.entries import AlarmEvent
from headrace_node import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from headrace_node.node import Node


class Watching:
    """The watcher's state is saved with its events, ahead of the log.

    After a power cut between the two, the events are logged at boot. So no alarm is raised twice,
    none loses its all-clear, and open ones still go ahead of a backlog.
    """

    def __init__(self, node: "Node") -> None:
        self._node = node
        saved, events = _saved(node.log.identity)
        self.watcher = Watcher(node.settings["alarms"], saved)
        self._commit(events)

    def update(self) -> list:
        """The events of the latest sample."""
        node, watcher = self._node, self.watcher
        changes = watcher.update(node.values, node.failed, node.step_ms / 1000)
        if changes or watcher.planned_stop != node.recorder.planned_stop:
            now, era = node.clock.now(), node.clock.era
            events = [
                AlarmEvent(number, now, alarm, change, self._detail(alarm), era)
                for number, (alarm, change) in enumerate(changes, node.log.last + 1)
            ]
            batch = wire.encode_batch(node.log.identity, node.delivery.ahead + events)
            node.highest_event_number = node.log.last + len(events)
            state.save("alarms", {"watcher": watcher.state(), "events": hexlify(batch).decode()})
            self._commit(events)
        return changes

    def _detail(self, alarm: str) -> str:
        return " ".join(self._node.failed) if alarm == "sensor_failed" else ""

    def _commit(self, events: list) -> None:
        node = self._node
        node.open_alarms = self.watcher.open
        node.recorder.planned_stop = self.watcher.planned_stop
        for event in events:
            if event.number > node.log.last:
                node.log.append(event)
                print("alarm", event.alarm, event.change, *event.detail.split())
            node.delivery.put_ahead(event, node.open_alarms)
        node.alarm_changes += 1


def _saved(log: str) -> tuple[dict | None, list]:
    """The watcher's state and its latest events, unless they are damaged or of another log."""
    saved = state.load("alarms")
    try:
        batch = wire.decode_batch(unhexlify(saved["events"]))
        return (saved["watcher"], batch.entries) if batch.log == log else (None, [])
    except (KeyError, ValueError):
        return None, []
