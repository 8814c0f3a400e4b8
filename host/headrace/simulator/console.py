"""Parse what a simulated node prints on its serial port."""

from collections import deque


class Console:
    """`logged` and `confirmed` are the latest numbers. `lines` holds the recent other lines."""

    def __init__(self) -> None:
        self.logged = self.confirmed = self.records = 0
        self.alarms: list[tuple[str, str]] = []
        self.failed_sensors: set[str] = set()
        self.log = ""
        self.link = "not connected yet"
        self.lines: deque[str] = deque(maxlen=10_000)

    def hear(self, line: str) -> None:
        match line.split(" "):
            case ["logged", number, kind]:
                self.logged = int(number)
                self.records += kind == "Record"
                return
            case ["confirmed", number]:
                self.confirmed = int(number)
                return
            case ["headrace", _, "log", identity]:
                self.log = identity
            case ["alarm", name, change, *sensors]:
                self.alarms.append((name, change))
                self.failed_sensors.update(sensors)
            case ["link:", *words]:
                self.link = " ".join(words)
        self.lines.append(line)
