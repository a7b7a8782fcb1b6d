from fractions import Fraction

import pytest

import precise_hfr as hfr
from benchmarks.limit import PUBLISHED
from precise_hfr import agreeing_digits, to_fraction

slow = pytest.mark.slow


def check_against_published(found):
    limit = Fraction(PUBLISHED[found.atom.name])
    assert agreeing_digits(found.energy, limit) >= found.digits
    assert abs(to_fraction(found.energy) - limit) <= to_fraction(found.error_estimate)
    assert to_fraction(found.upper_bound) > limit


@pytest.mark.parametrize(
    ("atom", "digits"),
    [
        *[("He", digits) for digits in (1, 4, 9, 17, 30)],
        ("Be", 15),
        ("Ne", 12),
        ("Ar", 6),
        *[
            pytest.param(*case, marks=slow)
            for case in [("Be", 30), ("Ne", 25), ("Ar", 20), ("Kr", 15), ("Xe", 15)]
        ],
    ],
)
def test_published_limits(atom, digits):
    found = hfr.hf_limit(atom, digits)
    assert found.converged and found.digits == digits
    check_against_published(found)


def test_helium_to_fifty_digits_with_its_properties():
    found = hfr.hf_limit("He", 50)
    assert found.converged
    check_against_published(found)
    # Hatano and Yamamoto, as for the energy.
    assert agreeing_digits(found.density_at_nucleus(), "3.5959182637622489207069875630017") >= 18
    assert agreeing_digits(found.expectation(1, "1s"), "0.927273404731493197418927707229716") >= 18
    assert agreeing_digits(found.expectation(-2, "1s"), "5.9955036673125245972735587422203") >= 18
    assert agreeing_digits(found.cusp_ratio(), 1) >= 18


# Koga, Kanayama, Watanabe and Thakkar, Int. J. Quantum Chem. 71, 491 (1999).
@pytest.mark.parametrize(
    ("atom", "koga", "zeta"),
    [
        ("Li", "-7.432726929", "2.2"),
        pytest.param("C", "-37.688618960", "4", marks=slow),
        pytest.param("N", "-54.400934199", "4.5", marks=slow),
    ],
)
def test_open_shells_with_two_exponents(atom, koga, zeta):
    first, second = hfr.hf_limit(atom, 20), hfr.hf_limit(atom, 20, zeta=zeta)
    assert first.converged and second.converged and first.basis.zeta != second.basis.zeta
    assert agreeing_digits(first.energy, second.energy) >= 20
    assert 0 < Fraction(koga) - to_fraction(first.energy) < 2e-8


@pytest.mark.parametrize("settings", [{"max_functions": 30}, {"max_functions": 40, "zeta": 12}])
def test_digits_out_of_reach(settings):
    found = hfr.hf_limit("He", 1000, **settings)
    assert not found.converged and "NOT REACHED" in str(found)
    assert 0 < found.digits < 25
    check_against_published(found)


def test_hydrogen():
    assert agreeing_digits(hfr.hf_limit("H", 30).energy, "-0.5") >= 30


def test_an_unbound_anion_has_no_limit():
    with pytest.raises(hfr.ConvergenceError, match="not bound"):
        hfr.hf_limit("O2-", 10)
