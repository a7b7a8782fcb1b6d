"""What the package relies on in its libraries, so that a release which changes it fails here."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import gmpy2
from flint import arb, arb_mat, arb_poly
from mpmath import mp

from precise_hfr import to_fraction
from precise_hfr.arithmetic import bits_for, working_precision


def test_only_gmpy2s_precision_is_per_thread():
    def precisions():
        return mp.prec, flint.ctx.prec, gmpy2.get_context().precision

    with working_precision(200), ThreadPoolExecutor(1) as pool:
        assert pool.submit(precisions).result() == (200, 200, 53)


def test_bits_for_is_mpmaths_rule():
    for dps in (1, 15, 50, 5000):
        with mp.workdps(dps):
            assert mp.prec == bits_for(dps)


def test_making_a_ball_or_taking_its_midpoint_does_not_round():
    long = 3**200
    assert to_fraction(arb((long, -7)).mid()) == Fraction(long, 128)
    assert to_fraction(arb_mat([[arb(long)]]).mid()[0, 0]) == long
    assert arb_mat(1, 1, [0.1])[0, 0].is_exact()


def test_upper_rounds_up():
    with working_precision(200):
        ball = arb(-1) / 3
    assert ball.upper().is_exact() and to_fraction(ball.upper()) > Fraction(-1, 3)


def test_overlapping_balls_compare_false_both_ways():
    one, other = arb(1, 0.5), arb(1.2, 0.5)
    assert not (one < other or one >= other or one == other)


def test_division_by_a_ball_around_zero_is_nan_and_no_exception():
    assert not (1 / arb(0, 1)).is_finite()
    assert arb(0, 1).rel_accuracy_bits() <= 0


def test_a_polynomial_drops_its_leading_zeros():
    assert len(arb_poly([1, 0, 0]).coeffs()) == 1
