"""Numbers as decimal text, rounded exactly and independent of any global precision."""

import math
import re
from fractions import Fraction

import gmpy2

from precise_hfr.arithmetic.convert import Number, to_fraction

_GROUPED = re.compile(
    r"[-+−]?\d*\.(?:\d{5}(?: \d{5})* \d{1,5}|\d{3}(?: \d{3})* \d{1,3})(?:[eEdD][-+]?\d+)?"
)


def join_digit_groups(text: str) -> str:
    """`1.61172 48872` as one number, if its decimals come in regular groups of three or five."""
    spaced = " ".join(text.replace("\\,", " ").split())
    return spaced.replace(" ", "") if _GROUPED.fullmatch(spaced) else text


def format_number(value: Number, digits: int, *, round_up: bool = False) -> str:
    """`value` to `digits` significant digits, to nearest or, with `round_up`, toward +∞."""
    exact = to_fraction(value)
    if not exact:
        return "0"
    return _write(*_round(exact, digits, round_up))


def round_to_digits(value: Number, digits: int) -> Fraction:
    """The nearest decimal with `digits` significant digits."""
    exact = to_fraction(value)
    if not exact:
        return exact
    mantissa, power = _round(exact, digits, round_up=False)
    return mantissa * Fraction(10) ** power


def format_exact(value: Number) -> str:
    """Text that `to_fraction` reads back as the same value: a decimal if one exists, else p/q."""
    exact = to_fraction(value)
    rest, twos = gmpy2.remove(exact.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    if rest != 1:
        return f"{gmpy2.mpz(exact.numerator).digits()}/{gmpy2.mpz(exact.denominator).digits()}"
    places = int(max(twos, fives))
    return _write(exact.numerator * 10**places // exact.denominator, -places)


def agreeing_digits(value: Number, reference: Number) -> float:
    """−log₁₀ of the relative difference (absolute, if `reference` is 0); inf if they are equal."""
    exact = to_fraction(reference)
    return -log10_size((to_fraction(value) - exact) / (exact or 1))


def log10_size(value: Number) -> float:
    """log₁₀ |value|, also where a float would overflow or underflow; −inf for zero."""
    exact = abs(to_fraction(value))
    return math.log10(exact.numerator) - math.log10(exact.denominator) if exact else -math.inf


def _round(exact: Fraction, digits: int, round_up: bool) -> tuple[int, int]:
    """(m, p) with m·10^p ≈ exact and m of exactly `digits` digits."""
    power = math.floor(log10_size(exact)) - digits
    while True:
        scaled = exact / Fraction(10) ** power
        mantissa = math.ceil(scaled) if round_up else round(scaled)
        if abs(mantissa) < 10**digits:
            return mantissa, power
        power += 1


def _write(mantissa: int, power: int) -> str:
    sign = "-" if mantissa < 0 else ""
    text = gmpy2.mpz(abs(mantissa)).digits()
    point = len(text) + power
    if power == 0:
        return sign + text
    if power > 0 or point < -4:
        return f"{sign}{text[0]}{'.' if text[1:] else ''}{text[1:]}e{point - 1:+d}"
    if point > 0:
        return f"{sign}{text[:point]}.{text[point:]}"
    return f"{sign}0.{'0' * -point}{text}"
