"""Time-weighted means in integers. A float32 would stop counting long before a plant does."""

from headrace_core.quantities import BY_NAME, INTERVAL_TOTAL, RUNNING_TOTAL


class Means:
    """Gathers stored steps. An energy is summed, and a running total keeps its latest value."""

    def __init__(self) -> None:
        self.sums: dict[str, int] = {}
        self._known_ms: dict[str, int] = {}

    def add(self, name: str, steps: int, lasting_ms: int) -> None:
        kind = BY_NAME[name].kind
        if kind == RUNNING_TOTAL:
            self.sums[name] = steps
        elif kind == INTERVAL_TOTAL:
            self.sums[name] = self.sums.get(name, 0) + steps
        else:
            self.sums[name] = self.sums.get(name, 0) + steps * lasting_ms
            self._known_ms[name] = self._known_ms.get(name, 0) + lasting_ms

    def result(self, interval_s: int) -> tuple[dict[str, int], dict[str, int]]:
        """A record's `steps` and `covered_s`."""
        steps, covered_s = dict(self.sums), {}
        for name, known_ms in self._known_ms.items():
            steps[name] = (steps[name] + known_ms // 2) // known_ms
            known_s = max(1, (known_ms + 500) // 1000)
            if known_s < interval_s:
                covered_s[name] = known_s
        return steps, covered_s
