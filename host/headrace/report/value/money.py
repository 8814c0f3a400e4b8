"""Sums of money, as `value` and `optimize` print them."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from headrace.locales.language import ENGLISH


@dataclass(frozen=True)
class MoneyUnit:
    name: str
    size: float

    @classmethod
    def fitting(cls, amounts: Iterable[float], currency: str) -> "MoneyUnit":
        """The unit in which the largest amount has three to five digits."""
        largest = max((abs(amount) for amount in amounts if isfinite(amount)), default=0)
        for word, size in (("billion", 1e9), ("million", 1e6), ("thousand", 1e3)):
            if largest >= 100 * size:
                return cls(f"{word} {currency}".strip() + ("" if currency else "s"), size)
        return cls(currency or "whole units", 1)

    def show(self, amount: float, decimals: int = 1) -> str:
        return ENGLISH.fixed(amount / self.size, decimals)


def money(amount: float | None, currency: str) -> str:
    """In full, with at least three significant digits."""
    return f"{ENGLISH.number(amount)} {currency}".strip()
