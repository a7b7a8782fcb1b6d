"""The benchmark's problems, and our standing on them."""

import math

import numpy as np
import pytest
from scipy.optimize import least_squares

from benchmarks.mgh_problems import PROBLEMS
from benchmarks.optimizers import SOLVERS, costs, mgh_cases

# The minima that Moré, Garbow and Hillstrom list, where they are not zero.
MINIMA = {
    "freudenstein_roth (2)": 48.9842,
    "jennrich_sampson (2)": 124.362,
    "brown_dennis (4)": 85822.2,
    "watson (6)": 2.28767e-3,
    "penalty_1 (4)": 2.24997e-5,
    "penalty_2 (4)": 9.37629e-6,
    "linear_full_rank (9)": 9,
}


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
def test_problem_has_its_known_minimum(problem):
    tight = {"ftol": 1e-13, "xtol": 1e-13, "gtol": 1e-13, "max_nfev": 5000}
    found = least_squares(lambda x: np.ravel(problem.residuals(x)), problem.start, **tight)
    assert problem(found.x) == pytest.approx(MINIMA.get(problem.name, 0), rel=1e-5, abs=1e-12)


@pytest.mark.slow
def test_ours_solve_as_many_problems_as_scipys_of_the_same_name():
    solvers = {name: solver for name, solver in SOLVERS.items() if name != "SciPy COBYQA"}
    rows = [costs(case, solvers) for case in mgh_cases()]
    solved = {name: sum(row[name] < math.inf for row in rows) for name in solvers}
    assert solved["powell"] >= solved["SciPy Powell"]
    assert solved["nelder-mead"] >= solved["SciPy Nelder-Mead"]
