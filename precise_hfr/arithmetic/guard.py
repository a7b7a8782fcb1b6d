"""Guard digits that follow the measured loss.

A calculation in ball arithmetic checks its own radii, says how many bits it was short of, and
is run again with that many more.
"""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

from flint import arb

from precise_hfr.arithmetic.convert import log2_size, to_mpf
from precise_hfr.arithmetic.precision import bits_for, resolve_dps, working_precision
from precise_hfr.errors import PrecisionError

T = TypeVar("T")

SPARE_BITS = 24
_MOST_ATTEMPTS = 16


class ShortOfBits(PrecisionError):
    """The working precision is too low by `missing` bits; infinite if nothing is left to tell."""

    def __init__(self, missing: float, cause: str = "rounding errors swamp the result") -> None:
        super().__init__(cause)
        self.missing = missing


def accurate_bits(value: arb) -> float:
    """The relative accuracy of a ball: inf if it is exact, −inf if it is NaN or holds zero."""
    if value.is_exact():
        return math.inf if value.is_finite() else -math.inf
    accuracy = int(value.rel_accuracy_bits())
    return accuracy if accuracy > 0 else -math.inf


def require_bits(values: Iterable[arb], bits: float) -> None:
    """Raise ShortOfBits unless every value has this relative accuracy."""
    found = min(map(accurate_bits, values), default=math.inf)
    if found < bits:
        raise ShortOfBits(bits - found)


def log2_radius(value: arb) -> float:
    return log2_size(value.rad()) if value.is_finite() else math.inf


def with_enough_bits(compute: Callable[[], T], bits: int) -> T:
    """Run `compute` at `bits` bits, and again at more for as long as it is short of bits."""
    for _ in range(_MOST_ATTEMPTS):
        try:
            with working_precision(bits):
                return compute()
        except ShortOfBits as short:
            bits += bits if math.isinf(short.missing) else math.ceil(short.missing) + SPARE_BITS
            cause = str(short)
    raise PrecisionError(f"{cause}, even at {bits} bits")


def evaluate_to_digits(compute: Callable[[], list[arb]], dps: int | None, loss: int = 0) -> list:
    """The balls that `compute` returns, as mpf that are right to `dps` digits.

    `loss` is a first guess at the bits that will cancel.
    """
    target = bits_for(resolve_dps(dps))

    def attempt() -> list[arb]:
        values = compute()
        require_bits(values, target + 4)
        return values

    return [to_mpf(value) for value in with_enough_bits(attempt, target + SPARE_BITS + loss)]
