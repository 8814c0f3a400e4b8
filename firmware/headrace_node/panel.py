"""What tells the operator at the plant: buzzer, lamp, screen and SMS, and the one button."""

import time

from machine import UART, Pin

from headrace_core.alarms import BY_NAME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from headrace_core.alarm_rules import Watcher

_MODEM_UART = 2
_BOUNCE_MS = 50
_HOLD_MS = 3000
_PAGE_MS = 5000
# Nobody may be near, and the buzzer shares the node's battery.
_LONG_ALARM_MS = 600_000
_CHIRP_EVERY = 30


class Button:
    """A press is caught by its interrupt, as it may fall between two samples."""

    def __init__(self, pin: int) -> None:
        self._pin = Pin(pin, Pin.IN, Pin.PULL_UP)
        self._down_at: Any = None
        self._hold_counted = False
        self.pressed = self.held = False
        self._pin.irq(self.look)

    def look(self, _pin: "Pin | None" = None) -> None:
        now, down = time.ticks_ms(), not self._pin.value()
        if self._down_at is not None:
            down_ms = time.ticks_diff(now, self._down_at)
            self.pressed = self.pressed or down_ms >= _BOUNCE_MS
            if down_ms >= _HOLD_MS and not self._hold_counted:
                self.held = self._hold_counted = True
        if not down:
            self._down_at, self._hold_counted = None, False
        elif self._down_at is None:
            self._down_at = now


class Panel:
    """Every part is optional, and only the code for those fitted is loaded."""

    def __init__(self, settings: "dict[str, Any]", watcher: "Watcher", buses: "Any") -> None:
        self._watcher = watcher
        self._language = settings.get("screen_language", settings["language"])
        self._buzzer, self._lamp = (
            Pin(settings[key], Pin.OUT, value=0) if key in settings else None
            for key in ("buzzer_pin", "lamp_pin")
        )
        self._button = Button(settings["button_pin"]) if "button_pin" in settings else None
        self._screen = self._texter = None
        if "screen" in settings:
            from headrace_node.drivers.ssd1306 import Ssd1306

            screen = settings["screen"]
            self._screen = Ssd1306(buses.i2c(screen["bus"]), screen["address"])
        if "modem" in settings:
            from headrace_node.drivers.modem import Modem
            from headrace_node.panel_sms import Texter

            wiring = settings["modem"]
            uart = UART(_MODEM_UART, baudrate=wiring["baud"], tx=wiring["tx"], rx=wiring["rx"])
            self._texter = Texter(settings, Modem(uart))
        self._ticks = time.ticks_ms()
        self._beat = 0
        self._since_news_ms = 0

    def update(
        self,
        values: dict[str, float],
        failed: list[str],
        events: list[tuple[str, str]],
        unix_s: int | None,
    ) -> None:
        """Call it with each sample. A part that fails stops nothing."""
        now = time.ticks_ms()
        step_ms, self._ticks = time.ticks_diff(now, self._ticks), now
        self._beat += 1
        self._since_news_ms = 0 if events else self._since_news_ms + step_ms
        answered = self._read_button()
        self._signal(answered)
        if self._texter:
            self._texter.update(self._watcher.open, unix_s)
        self._draw(values, failed)

    def _read_button(self) -> bool:
        """A press acknowledges. A hold marks a planned stop, or takes the mark back."""
        button = self._button
        if button is None:
            return False
        button.look()
        pressed, held, button.pressed, button.held = button.pressed, button.held, False, False
        if pressed:
            self._watcher.acknowledge()
        if held:
            self._watcher.mark_planned_stop(not self._watcher.planned_stop)
        return held

    def _signal(self, answer_hold: bool) -> None:
        opened = self._watcher.open
        unseen = [name for name in opened if not opened[name]]
        on_beat = self._beat % 2 == 0
        if self._lamp:
            self._lamp.value(answer_hold or (on_beat if unseen else bool(opened)))
        if self._buzzer:
            urgent = any(BY_NAME[name].serious for name in unseen)
            loud = on_beat and urgent and self._since_news_ms < _LONG_ALARM_MS
            chirp = bool(unseen) and self._beat % _CHIRP_EVERY == 0
            self._buzzer.value(answer_hold or loud or chirp)

    def _draw(self, values: dict[str, float], failed: list[str]) -> None:
        if self._screen is None:
            return
        from headrace_node.panel_screen import pages

        watcher = self._watcher
        alarms = sorted(watcher.open, key=lambda name: (not BY_NAME[name].serious, name))
        try:
            shown = pages(values, alarms, watcher.planned_stop, failed, self._language)
            self._screen.show(shown[self._since_news_ms // _PAGE_MS % len(shown)])
        except OSError:
            pass  # Unplugged, or its texts can't be read. The next sample tries again.
