"""From a start to a confirmed minimum, with any method."""

from dataclasses import replace

from precise_hfr.dfo.methods import Method, method_named
from precise_hfr.dfo.options import Options
from precise_hfr.dfo.problem import Problem
from precise_hfr.dfo.result import Status
from precise_hfr.dfo.survey import Axis, restart, survey

# A method's last step understates its error, so it is run this far below the tolerance.
_SAFETY = 100
# Points tried per variable in the search for a finite value.
_RESCUE_TRIALS = 100
# Rounding may hide the minimum for this many tolerances before the tolerance counts as missed.
_BLUR = 100


def drive(problem: Problem, method: Method, options: Options) -> Status:
    """Evaluate the start, run the method, and restart it until the point stays where it is."""
    problem = _with_finite_start(problem)
    if problem.anchor.failed:
        return Status.NO_FINITE_VALUE
    if not problem.axes:
        return Status.CONVERGED
    if not options.confirm:
        status = method.search(problem, options)
        assert status is not None
        return status
    return _search_until_settled(problem, method, options)


def _search_until_settled(problem: Problem, method: Method, options: Options) -> Status:
    simplex = method_named("nelder-mead")
    run, earlier = problem, None
    while True:
        if run.axes:
            status = method.search(replace(run, tolerance=run.tolerance / _SAFETY), options)
            if status is not None and status is not Status.CONVERGED:
                return status
        problem, axes = survey(replace(problem, anchor=problem.objective.best))
        if method is not simplex and sum(axis.kinked for axis in axes) > 1:
            # On an oblique crease every axis rises, and so may every direction that the other
            # methods try. Only a simplex can flatten itself to slide along it.
            method, options = simplex, simplex.options(tol=options.tol)
        elif earlier is not None and not problem.is_progress(earlier.start, problem.start):
            blurred = options.tol is not None and _is_blurred(problem, axes)
            return Status.PRECISION_LIMIT if blurred else Status.CONVERGED
        run, earlier = restart(problem, axes), problem


def _with_finite_start(problem: Problem) -> Problem:
    """Evaluate the start and, while the function fails, random points both near and far."""
    start = problem.start.x
    point = problem.evaluate(start)
    trials = _RESCUE_TRIALS * problem.size
    for trial in range(trials):
        if not point.failed:
            break
        # The spread runs from 0.01 to 1000 scales, again and again.
        spread = 10 ** (trial % 11 / 2 - 2)
        jump = problem.scale * (spread * problem.random.normal(size=problem.size))
        point = problem.evaluate(problem.box.fold(start + jump))
    return replace(problem, anchor=problem.objective.best)


def _is_blurred(problem: Problem, axes: list[Axis]) -> bool:
    """Whether the function shows no rise until well beyond the tolerance."""
    return any(
        axis.length is not None and not axis.pinned and axis.length > limit * max(abs(x), 1)
        for axis, x, limit in zip(axes, problem.start.x, problem.tolerance * _BLUR, strict=True)
    )
