"""A trust-region search on a radial-basis model.

Each iteration fits the model to the best points so far, samples it in a ball about the best one,
and evaluates the sample that it ranks first. The ball grows on success and shrinks on failure.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from precise_hfr.arithmetic.scalars import Scalar
from precise_hfr.dfo.box import Floats, Vector
from precise_hfr.dfo.frame import Frame
from precise_hfr.dfo.objective import Point
from precise_hfr.dfo.options import Options, choice, count, real
from precise_hfr.dfo.problem import Problem
from precise_hfr.dfo.result import Status
from precise_hfr.dfo.surrogate import Surrogate, fit
from precise_hfr.errors import InputError

T = dict(far=30, zoom=0.3, rounds=4, near=0.1, rate=1.0, cap=10, recent=1, big=0.5)


@dataclass(frozen=True, kw_only=True)
class RBFOptions(Options):
    """Options of the radial-basis method, beside those that all methods share.

    Attributes
    ----------
    shape
        The paper's shape parameter, for distances in units of the subset's diameter.
    subset_size
        How many of the best points the model is fitted to. Unset, it follows the dimension.
    conditions, regularizations
        Rising limits on the condition number of Φ, and η below, between and above them.
    clip_margin
        How far the model may leave the range of its data, relative to that range.
    candidates
        How many points are sampled in each round of the search for the model's minimum.
    expansion, contraction
        The factors on the radius after success and failure.
    adapt
        Whether the trust region turns and stretches to follow a valley.
    """

    scaling: str = choice("box", "start")
    shape: float = real(0.5, 0)
    subset_size: int | None = count(None, 2)
    conditions: tuple[float, ...] = real((1e3, 1e4, 1e6), 1, many=True)
    regularizations: tuple[float, ...] = real((5e-13, 1e-12, 5e-12, 1e-11), 0, many=True)
    clip_margin: float = real(1.0, 0)
    candidates: int = count(60, 1)
    expansion: float = real(1.5, 1)
    contraction: float = real(0.8, 0, 1)
    adapt: bool = choice(True, False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.regularizations) != len(self.conditions) + 1:
            raise InputError("regularizations must have one entry more than conditions")


class _Samples(NamedTuple):
    """Evaluated points, oldest first, as offsets from the best one in units of scale × radius."""

    offsets: Floats
    values: list[Scalar]


def search(problem: Problem, options: RBFOptions) -> Status:
    """Follow the model until the trust region is small."""
    size = problem.size
    subset_size = options.subset_size or min((size + 1) * (size + 2) // 2 + size, 8 * size)
    radius = problem.scalar(options.initial_step)
    frame = Frame.axes(size)
    best, samples = _first_samples(problem, problem.scale * radius)
    while True:
        unit = problem.scale * radius
        samples = _subset(samples, frame, subset_size)
        step = _propose(problem, options, best, samples, frame, unit)
        trial = problem.evaluate(best.x + unit * (frame.matrix @ step))
        offset = _floats((trial.x - best.x) / unit)
        offsets = np.vstack([samples.offsets, offset])
        factor = options.contraction
        if trial.value < best.value:
            best, offsets = trial, offsets - offset
            length = float(np.linalg.norm(step))
            factor = options.expansion if length > T["big"] else max(length / T["big"], factor)
            if options.adapt:
                frame = frame.after(step, T["rate"] / (size + 1))
        radius *= factor
        samples = _Samples(offsets / factor, [*samples.values, trial.value])
        problem.end_iteration()
        if problem.is_negligible(problem.scale * radius * frame.reach(), best.x):
            return Status.CONVERGED
        if len(samples.values) > size and max(samples.values) - best.value < problem.accuracy:
            return Status.ACCURACY_REACHED


def _first_samples(problem: Problem, unit: Vector) -> tuple[Point, _Samples]:
    """The start and two more points along each axis: one on each side, if there is room."""
    points = [start := problem.start]
    for move in np.diag(unit):
        least, greatest = problem.box.step_range(start.x, move)
        down, up = max(least, -1), min(greatest, 1)
        steps = (up, up / 2) if up > -down * 4 else (down, down / 2) if -down > up * 4 else (up, down)
        points += [problem.evaluate(start.x + move * step) for step in steps]
    best = min(points, key=lambda point: point.value)
    offsets = np.array([_floats((point.x - best.x) / unit) for point in points])
    return best, _Samples(offsets, [point.value for point in points])


def _subset(samples: _Samples, frame: Frame, size: int) -> _Samples:
    """The best samples near the trust region, and the latest, so that a miss is not repeated."""
    distances = np.linalg.norm(np.linalg.solve(frame.matrix, samples.offsets.T), axis=0)
    near = [int(index) for index in np.flatnonzero(distances < T["far"])]
    best = sorted(near, key=samples.values.__getitem__)[:size]
    kept = sorted({*best, *near[-T["recent"] * len(frame.path):]})
    return _Samples(samples.offsets[kept], [samples.values[index] for index in kept])


def _propose(
    problem: Problem, options: RBFOptions, best: Point, samples: _Samples, frame: Frame, unit: Vector
) -> Floats:
    inverse = np.linalg.inv(frame.matrix)
    centres = samples.offsets @ inverse.T
    model = _model(options, centres, samples.values)
    lower = _floats((problem.box.lower - best.x) / unit)
    upper = _floats((problem.box.upper - best.x) / unit)
    step, spread = np.zeros((1, problem.size)), 1.0
    for _ in range(T["rounds"]):
        cloud = problem.random.normal(size=(options.candidates, problem.size))
        cloud = step + cloud * spread / np.sqrt(problem.size)
        cloud /= np.maximum(1, np.linalg.norm(cloud, axis=1, keepdims=True))
        cloud = np.clip(cloud @ frame.matrix.T, lower, upper) @ inverse.T
        if spread < 1:
            cloud = np.vstack([step, cloud])
        gaps = np.linalg.norm(cloud, axis=1)
        scores = np.where(gaps > T["near"], model(cloud), np.inf)
        step, spread = cloud[[np.argmin(scores)]], spread * T["zoom"]
    return step[0]


def _model(options: RBFOptions, centres: Floats, values: list[Scalar]) -> Surrogate:
    finite = sorted(value for value in values if value < np.inf)
    low = finite[0]
    height = (finite[len(finite) // 2] - low) or (finite[-1] - low) or 1
    levels = np.array([float(min((value - low) / height, T["cap"])) for value in values])
    diameter = 2 * max(1.0, np.linalg.norm(centres, axis=1).max())
    return fit(
        centres,
        levels,
        shape=options.shape / diameter,
        conditions=options.conditions,
        regularizations=options.regularizations,
        clip_margin=options.clip_margin,
    )


def _floats(values: Vector) -> Floats:
    return np.array([float(value) for value in values])
