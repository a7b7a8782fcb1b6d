from dataclasses import replace
from fractions import Fraction

from precise_hfr import Basis, solve, to_fraction
from precise_hfr.formats import load, report


def digits_in(text):
    return len(text.partition("e")[0].replace(".", "").lstrip("-0"))


def test_helium_in_closed_form():
    known = report(solve("He", "1s 1.6875", dps=12))
    assert known["energy"] == "-2.84765625000"
    assert known["virial_ratio"] == "-2.00000000000"
    assert known["orbital_energies"] == {"1s": "-0.896484375000"}
    assert to_fraction(known["upper_bound"]) >= -(Fraction(27, 16) ** 2)
    assert Basis(known["basis"]) == Basis("1s 1.6875")
    assert (known["dps"], known["converged"]) == (12, True)


def test_a_limit_has_half_the_digits_in_all_but_the_energy(data):
    result = load(data / "limit-v1.json")
    known = report(result)
    assert known["energy"] == "-2.86168"
    assert (known["orbital_energies"], known["virial_ratio"]) == ({"1s": "-0.918"}, "-2.00")
    assert to_fraction(known["error_estimate"]) >= to_fraction(result.error_estimate)
    assert [row["size"] for row in known["table"]] == [step.size for step in result.table]


def test_no_digit_right(data):
    result = replace(load(data / "energy-v1.json"), digits=0)
    known = report(result)
    assert known["energy"] is known["virial_ratio"] is None
    assert to_fraction(known["upper_bound"]) >= to_fraction(result.upper_bound)


def test_parameters_show_their_own_digits(data):
    result = load(data / "optimized-v1.json")
    assert digits_in(report(replace(result, parameter_digits=7))["parameters"]["n"]) == 7
    assert digits_in(report(replace(result, parameter_digits=None))["parameters"]["n"]) == 10
