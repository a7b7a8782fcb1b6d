"""What must hold for any problem."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from precise_hfr.dfo import METHODS, Status, minimize, paper_options

pytestmark = pytest.mark.parametrize("method", METHODS)
seeds = st.integers(0, 2**32)


def random_problem(seed):
    """Least squares in a box that often cuts off the free minimum, from a corner or inside."""
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 5))
    matrix = np.vstack([random.normal(size=(size, size)), 0.3 * np.eye(size)])
    target = random.normal(size=2 * size) * 2
    lower, upper = -random.uniform(0.1, 2, size), random.uniform(0.1, 2, size)
    start = np.choose(random.integers(0, 3, size), [lower, upper, np.zeros(size)])
    return matrix, target, lower, upper, start


@given(seed=seeds)
@settings(max_examples=settings().max_examples // 2)
def test_bounded_least_squares_agree_with_an_active_set_solver(method, seed):
    matrix, target, lower, upper, start = random_problem(seed)
    found = minimize(
        lambda x: np.sum((matrix @ x - target) ** 2),
        start,
        method=method,
        bounds=np.transpose([lower, upper]),
        number_type="float",
    )
    expected = lsq_linear(matrix, target, (lower, upper), method="bvls", tol=1e-14).x
    assert found.success
    assert np.abs(found.x - expected).max() < 1e-5


@given(
    seed=seeds,
    budget=st.integers(1, 120),
    failure_rate=st.sampled_from([0, 0.3]),
    number_type=st.sampled_from(["mpf", "arb", "mpfr", "float"]),
    as_in_paper=st.booleans(),
)
def test_bounds_budget_and_history_hold_on_pure_noise(
    method, seed, budget, failure_rate, number_type, as_in_paper
):
    *_, lower, upper, start = random_problem(seed)
    random = np.random.default_rng(seed)
    calls = []

    def noise(x):
        value = math.nan if random.random() < failure_rate else int(random.integers(-999, 999))
        calls.append(([float(coordinate) for coordinate in x], value))
        return value

    found = minimize(
        noise,
        start,
        method=method,
        bounds=np.transpose([lower, upper]),
        number_type=number_type,
        max_evaluations=budget,
        options=paper_options(method, "1e-8") if as_in_paper else None,
    )
    values = [math.inf if math.isnan(value) else value for _, value in calls]
    assert found.nfev == len(calls) <= budget
    assert all((lower <= x).all() and (x <= upper).all() for x, _ in calls)
    assert [entry.nfev for entry in found.history] == list(range(1, len(calls) + 1))
    assert [entry.fun for entry in found.history] == values
    assert found.fun == min(values)
    assert found.x == found.history[values.index(min(values))].x
    if found.status is Status.MAX_EVALUATIONS:
        assert (found.success, found.nfev) == (False, budget)


@given(seed=seeds, cut=st.integers(1, 80))
@settings(max_examples=settings().max_examples // 8)
def test_a_shorter_run_is_the_start_of_a_longer_one(method, seed, cut):
    matrix, target, *_, start = random_problem(seed)

    def run(budget):
        def function(x):
            return np.sum(abs(matrix @ x - target))

        return minimize(function, start, method=method, seed=seed, max_evaluations=budget).history

    assert run(cut) == run(80)[:cut]
