"""Seeded properties over awkward bases: right against twice the precision, or a clear error."""

from fractions import Fraction

from hypothesis import event, example, given
from hypothesis import strategies as st

import precise_hfr as hfr
from precise_hfr import agreeing_digits, to_fraction
from tests.strategies import NS, ZETAS

DPS = 20
HALF = Fraction(1, 2)
ATOMS = [
    *map(hfr.Atom, ["He", "H-", "He-", "Li2-", "Be", "C", "O2-", "U90+"]),
    hfr.Atom("He", "4f2"),
    hfr.Atom("He", "1s1 2s1"),
    hfr.Atom("Li", "1s1 3d1 4f1"),
]


@st.composite
def problems(draw):
    atom, basis = draw(st.sampled_from(ATOMS)), []
    for l in sorted({shell.l for shell in atom.subshells}):
        least = sum(shell.l == l for shell in atom.subshells)
        functions = st.tuples(NS, st.just(l), ZETAS)
        basis += draw(st.lists(functions, min_size=least, max_size=least + 2, unique=True))
    return atom, basis


def solved(atom, basis, dps=DPS):
    try:
        return hfr.solve(atom, basis, dps=dps)
    except hfr.ConvergenceError as error:
        event(str(error))
        return None


@given(problems())
def test_agrees_with_twice_the_precision(problem):
    if low := solved(*problem):
        high = hfr.solve(*problem, dps=2 * DPS)
        assert agreeing_digits(low.energy, high.energy) >= DPS
        assert agreeing_digits(low.virial_ratio, high.virial_ratio) >= DPS
        energies = low.orbital_energies.values(), high.orbital_energies.values()
        assert min(map(agreeing_digits, *energies)) >= DPS
        assert low.upper_bound >= high.energy or agreeing_digits(low.upper_bound, high.energy) > 40


@given(problems(), NS, ZETAS)
def test_order_is_nothing_and_another_function_never_raises_the_energy(problem, n, zeta):
    atom, basis = problem
    extra = n, basis[0][1], zeta
    found = [solved(atom, one) for one in (basis, basis[::-1], dict.fromkeys([*basis, extra]))]
    if all(found):
        given, reversed_, larger = (to_fraction(result.energy) for result in found)
        assert agreeing_digits(given, reversed_) >= DPS
        assert larger <= given + abs(given) / 10**DPS


@given(st.lists(st.tuples(NS, st.just(0), ZETAS), min_size=1, max_size=4, unique=True))
@example([(HALF + Fraction(1, 10**27), 0, 1), (HALF + Fraction(1, 10**27), 0, 2), (1, 0, 3)])
def test_one_electron_energies_scale_with_z_squared(basis):
    hydrogen = hfr.solve("H", basis, dps=DPS)
    scaled = hfr.solve("N6+", [(n, l, 7 * zeta) for n, l, zeta in basis], dps=DPS)
    assert agreeing_digits(scaled.energy, 49 * to_fraction(hydrogen.energy)) >= DPS
    assert hydrogen.upper_bound >= -0.5
