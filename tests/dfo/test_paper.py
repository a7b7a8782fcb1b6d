"""Under the paper's settings, each method does as well as the paper reports."""

import pytest
from mpmath import mp, mpf

from precise_hfr.dfo import METHODS, minimize, paper_options, powell_singular_as_printed

# Tables 1 and 2.
PUBLISHED = {
    "powell": (2.854e-6, 9.139e-11),
    "nelder-mead": (1.269e-8, 1.099e-9),
    "pattern": (1.068e-3, 1.634e-4),
    "rbf": (4.957e-7, 5.027e-5),
}
# Nuclear charge: the best exponent and the least energy of the two-electron ion.
IONS = {
    2: ("1.6117248872", "-2.854208497026549433001323858"),
    10: ("9.6063182238", "-93.85439949996531281650250989"),
}
ALLOWED = {"powell": 1e-15, "nelder-mead": 1e-15, "pattern": 1e-11, "rbf": 3.8e-5}


def options_for(method):
    return paper_options(method, "1e-8" if method == "nelder-mead" else "1e-15")


def two_electron_energy(x, charge):
    n, zeta = x
    repulsion = 1 - mp.gamma(2 * n + 0.5) / (mp.sqrt(mp.pi) * mp.gamma(2 * n + 1))
    return zeta**2 / (2 * n - 1) + (repulsion - 2 * charge) * zeta / n


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("blocks", [1, 2])
def test_powell_singular_function(method, blocks):
    found = minimize(
        powell_singular_as_printed,
        [3, -1, 0, 1] * blocks,
        method=method,
        bounds=[(-5, 5)] * 4 * blocks,
        number_type="mpfr",
        options=options_for(method),
    )
    assert found.fun < 10 * PUBLISHED[method][blocks - 1]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("charge", IONS)
def test_two_electron_ions_from_the_lower_corner(method, charge):
    with mp.workdps(50):
        zeta, least = map(mpf, IONS[charge])
        bounds = [("0.6", "1.4"), (zeta / 2, 3 * zeta / 2)]
        corner = [low for low, _ in bounds]
        found = minimize(
            two_electron_energy, corner, charge, method, bounds=bounds, options=options_for(method)
        )
        assert abs(found.fun - least) < ALLOWED[method]
    assert found.nfev <= 600
