"""Track which numbers of a node's log are stored."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import chain

from headrace.store.database import Transaction
from headrace_core.entries import Entry, Lost, Record

WHOLE, COARSE, LOST = "whole", "coarse", "lost"


class Ranges:
    """A set of whole numbers, as sorted runs that do not touch."""

    def __init__(self, runs: Iterable[tuple[int, int]] = ()) -> None:
        self._firsts: list[int] = []
        self._lasts: list[int] = []
        for first, last in runs:
            self.add(first, last)

    @property
    def runs(self) -> list[tuple[int, int]]:
        return list(zip(self._firsts, self._lasts, strict=True))

    def __len__(self) -> int:
        return sum(last - first + 1 for first, last in self.runs)

    def add(self, first: int, last: int) -> bool:
        """Returns whether any of the numbers was new."""
        firsts, lasts = self._firsts, self._lasts
        if lasts and first == lasts[-1] + 1:
            lasts[-1] = last
            return True
        low, high = bisect_left(lasts, first - 1), bisect_right(firsts, last + 1)
        if low < high:
            if firsts[low] <= first and last <= lasts[low]:
                return False
            first, last = min(first, firsts[low]), max(last, lasts[high - 1])
        firsts[low:high], lasts[low:high] = [first], [last]
        return True


class HeldNumbers:
    """The finer records of a coarse or lost range are still accepted, if they come later."""

    def __init__(self, db: Transaction, site: str, source: int) -> None:
        self._db = db
        self._key = [site, source]
        self._held = {WHOLE: Ranges(), COARSE: Ranges(), LOST: Ranges()}
        self._stored = set(
            db.query(
                "SELECT held, first_number, last_number FROM ranges WHERE site = ? AND source = ?",
                self._key,
            )
        )
        for held, first, last in self._stored:
            self._held[held].add(first, last)

    def take(self, entries: Sequence[Entry]) -> list[Entry]:
        """Hold these entries, and return those that bring something new."""
        new: list[Entry] = []
        for entry in entries:
            if isinstance(entry, Lost):
                self._held[LOST].add(entry.first, entry.number)
            elif isinstance(entry, Record) and entry.coarse:
                if self._union(WHOLE, COARSE).add(entry.first, entry.number):
                    self._held[COARSE].add(entry.first, entry.number)
                    new.append(entry)
            elif self._held[WHOLE].add(entry.first, entry.number):
                new.append(entry)
        return new

    @property
    def held_to(self) -> int:
        """The highest number up to which nothing is awaited."""
        runs = self._union(WHOLE, COARSE, LOST).runs
        return runs[0][1] if runs and runs[0][0] == 1 else 0

    @property
    def lost(self) -> int:
        return len(self._union(WHOLE, COARSE, LOST)) - len(self._union(WHOLE, COARSE))

    def save(self) -> None:
        now = {(held, *run) for held, ranges in self._held.items() for run in ranges.runs}
        self._db.execute_many(
            "DELETE FROM ranges WHERE site = ? AND source = ? AND held = ? AND first_number = ?",
            [(*self._key, held, first) for held, first, _ in self._stored - now],
        )
        self._db.execute_many(
            "INSERT INTO ranges VALUES (?, ?, ?, ?, ?)",
            [(*self._key, *run) for run in now - self._stored],
        )

    def _union(self, *kinds: str) -> Ranges:
        return Ranges(chain.from_iterable(self._held[kind].runs for kind in kinds))
