import math
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from flint import arb
from mpmath import mp, mpf

from precise_hfr.arithmetic import to_fraction, working_precision
from precise_hfr.arithmetic.scalars import NUMBER_TYPES, is_finite_real, number_type_named
from precise_hfr.errors import InputError

every_type = pytest.mark.parametrize("kind", NUMBER_TYPES.values(), ids=NUMBER_TYPES)


@every_type
def test_arithmetic_keeps_the_working_precision(kind):
    _, bits = kind.precision(None)
    with working_precision(bits):
        tenth = kind.convert("0.1", "x")
        value = kind.to_result(abs(1 - tenth * 2.5 - 2) / 3)
    assert abs(to_fraction(value) - Fraction(5, 12)) < Fraction(4, 2**bits)


@every_type
def test_neighbouring_numbers_are_ordered(kind):
    with working_precision(53):
        third = kind.from_float(1) / 3
        above = third + 2.0**-54
        assert third < above < kind.from_float(math.inf)
        assert not above <= third


@every_type
def test_infinity_behaves_as_in_floats(kind):
    infinity, third = kind.from_float(math.inf), kind.from_float(-1) / 3
    assert infinity - third == infinity * 10 == abs(-infinity) == math.inf
    assert float((infinity + third) / third) == -math.inf
    assert (int(third * 7), bool(third), bool(third - third)) == (-2, True, False)


@pytest.mark.parametrize(
    ("name", "expected"), [("mpf", mpf), ("ARB", arb), ("mpfr", gmpy2.mpfr), ("Float", float)]
)
def test_a_function_receives_the_type_asked_for(name, expected):
    kind = number_type_named(name)
    argument = kind.to_argument(kind.convert("3/8", "x"))
    assert type(argument) is expected
    assert argument == 0.375


@every_type
@pytest.mark.parametrize("value", [math.nan, mp.inf, arb("nan"), "one"], ids=str)
def test_only_finite_numbers_convert(kind, value):
    with pytest.raises(InputError, match="the start must be a finite real number"):
        kind.convert(value, "the start")


def test_limits_of_floats():
    assert NUMBER_TYPES["float"].precision(None) == (15, 53)
    with pytest.raises(InputError, match="dps cannot be 50"):
        NUMBER_TYPES["float"].precision(50)
    with pytest.raises(InputError, match="too large for a float"):
        NUMBER_TYPES["float"].convert("1e400", "x")


def test_unknown_type():
    with pytest.raises(InputError, match="mpf, arb, mpfr, float"):
        number_type_named("double")


def test_finite_real_numbers_are_told_from_the_rest():
    finite = [1, 10**400, Fraction(1, 3), np.float32(2), mpf("1e999"), arb(1, 1), mp.mpc(2, 0)]
    others = [math.nan, -math.inf, mp.nan, mp.inf, gmpy2.nan(), arb("inf"), 1j, mp.mpc(1, 1)]
    assert all(map(is_finite_real, finite))
    assert not any(map(is_finite_real, others))
