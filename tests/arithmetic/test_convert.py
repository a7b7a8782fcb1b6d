import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

import precise_hfr as hfr
from precise_hfr.arithmetic import format_exact, working_precision


@pytest.mark.parametrize(
    "tenth", ["0.1", " 1D-01", "1/10", 0.1, np.float64(0.1), Decimal("0.1"), gmpy2.mpq(1, 10)]
)
def test_input_is_the_decimal_that_was_typed(tenth):
    assert hfr.to_fraction(tenth) == Fraction(1, 10)


@pytest.mark.parametrize(
    "bad",
    ["", "nan", "1/0", "1e999999999", "1 2", float("inf"), mp.nan, arb("nan"), None, True, 1j, [1]],
)
def test_what_is_no_finite_number_is_refused(bad):
    with pytest.raises(hfr.InputError):
        hfr.to_fraction(bad)


@given(st.integers(-(2**900), 2**900), st.integers(-2000, 2000))
def test_binary_values_pass_between_libraries_unrounded(mantissa, exponent):
    exact = mantissa * Fraction(2) ** exponent
    value = hfr.to_mpf(hfr.to_arb(hfr.to_mpfr(hfr.to_mpf(exact))))
    assert hfr.to_fraction(value) == exact


def test_a_ball_holds_a_decimal():
    with working_precision(100):
        assert (10 * hfr.to_arb("0.1")).contains(1)


@given(st.fractions())
def test_exact_text_reads_back(value):
    assert hfr.to_fraction(format_exact(value)) == value


@given(st.fractions().filter(bool), st.integers(-40, 40), st.integers(1, 30))
def test_rounding_is_to_nearest_or_up(value, power, digits):
    value *= Fraction(10) ** power
    nearest = Decimal(hfr.format_number(value, digits))
    unit = Fraction(10) ** (nearest.adjusted() + 1 - digits)
    assert len(nearest.as_tuple().digits) == digits
    assert abs(Fraction(nearest) - value) <= unit / 2
    assert (
        0 <= Fraction(Decimal(hfr.format_number(value, digits, round_up=True))) - value < 10 * unit
    )


def test_more_digits_than_python_converts():
    assert hfr.format_number("0." + "3" * 6000, 5000) == "0." + "3" * 5000


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_result_survives_copying(clone):
    result = hfr.solve("Li")
    assert clone(result) == result
