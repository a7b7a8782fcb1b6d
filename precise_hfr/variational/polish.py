"""The last digits: Newton's method on the gradient, at a precision that rises with the digits.

The Hessian is a finite difference of gradients. It is kept for as long as reusing it costs
fewer SCF solutions than measuring it again.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb_mat

from precise_hfr.arithmetic import (
    bits_for,
    log10_size,
    round_to_digits,
    to_arb,
    to_fraction,
    working_precision,
)
from precise_hfr.arithmetic.matrices import to_floats
from precise_hfr.errors import ConvergenceError
from precise_hfr.variational.parameters import Values
from precise_hfr.variational.surface import Sample, Surface

_MOST_STEPS = 200


class Polished(NamedTuple):
    values: Values
    digits: int  # that are right in every parameter
    is_minimum: bool


class _Curvature(NamedTuple):
    """The Hessian in relative changes of the free parameters."""

    hessian: arb_mat
    is_minimum: bool
    loss: int  # the digits by which an error in the gradient is magnified in the parameters


def free_parameters(surface: Surface, sample: Sample) -> list[int]:
    """The parameters that no bound holds."""
    terms = zip(surface.parametrization.parameters, sample.values, sample.slopes, strict=True)
    return [
        i
        for i, (parameter, x, slope) in enumerate(terms)
        if not (x == parameter.lower and slope >= 0) and not (x == parameter.upper and slope <= 0)
    ]


def polish(surface: Surface, near: Sample, dps: int) -> Polished:
    """From a point that is good to about seven digits, to `dps` digits.

    More digits can show that a bound holds a parameter after all, or that it does not.
    """
    values, free = near.values, free_parameters(surface, near)
    for _ in range(2 * len(values) + 1):
        found, last, stopped = _newton(surface, values, free, dps)
        released = [] if stopped or found.digits < dps else free_parameters(surface, last)
        if not stopped and set(released) <= set(free):
            return found
        values, free = found.values, sorted({*free, *released} - stopped)
    raise ConvergenceError("the search cannot settle which bounds are active")


def _newton(
    surface: Surface, values: Values, free: list[int], dps: int
) -> tuple[Polished, Sample, set[int]]:
    """Vary the `free` parameters. Also gives the last sample, and those that met a bound."""
    if not free:
        return Polished(values, dps, True), _sample(surface, values, dps + 3), set()
    wanted = dps + 3
    # The digits that the last step measured, and those that it should have added.
    found, gain = 0.0, 7.0
    curvature = None
    for _ in range(_MOST_STEPS):
        known, loss = found + gain, curvature.loss if curvature else 6
        digits = math.ceil(min(known + 2 * gain, wanted)) + loss + 4
        if curvature is None or (gain < known / 2 and wanted - known > gain * (len(free) + 2)):
            step_digits = math.ceil(min(known + gain, wanted / 2)) + 4
            here = _sample(surface, values, max(digits, 2 * step_digits + loss))
            curvature, gain = _measure(surface, here, free, step_digits), math.inf
        else:
            here = _sample(surface, values, digits)
        if not curvature.is_minimum:
            return Polished(values, 0, False), here, set()

        steps = _relative_steps(curvature, here, free)
        # The step is the error of `values`, unless the gradient's own error is larger.
        resolution = min(here.dps, surface.most_digits) - curvature.loss
        previous, found = found, min(-log10_size(max(map(abs, steps))), resolution)
        if found < previous + 0.5:
            return Polished(values, max(0, min(dps, math.floor(found) - 2)), True), here, set()
        moved = [
            round_to_digits(x * (1 + s), here.dps + 5) for x, s in zip(values, steps, strict=True)
        ]
        values = surface.parametrization.clipped(
            moved[i] if i in free else x for i, x in enumerate(values)
        )
        stopped = {i for i in free if values[i] != moved[i]}
        if stopped or found >= wanted:
            return Polished(values, dps, True), here, stopped
        # A fresh Hessian is as good as its point and its differences; an old one gains as before.
        gain = max(min(found, step_digits) if math.isinf(gain) else found - previous, 1)
    raise ConvergenceError("Newton's method converges too slowly on this basis")


def _relative_steps(curvature: _Curvature, here: Sample, free: list[int]) -> list[Fraction]:
    with working_precision(bits_for(here.dps + curvature.loss)):
        slopes = arb_mat([[to_arb(here.slopes[i] * here.values[i])] for i in free])
        solution = curvature.hessian.solve(slopes, algorithm="approx").entries()
    by_index = dict(zip(free, solution, strict=True))
    return [-to_fraction(by_index.get(i, 0)) for i in range(len(here.values))]


def _sample(surface: Surface, values: Values, dps: int) -> Sample:
    if (sample := surface.sample(values, dps)) is None:
        raise ConvergenceError(surface.failure)
    return sample


def _measure(surface: Surface, here: Sample, free: list[int], step_digits: int) -> _Curvature:
    rows = []
    for i in free:
        step = Fraction(1, 10**step_digits)
        if here.values[i] * (1 + step) > surface.parametrization.parameters[i].upper:
            step = -step
        moved = tuple(x * (1 + step * (j == i)) for j, x in enumerate(here.values))
        there = _sample(surface, moved, here.dps)
        rows.append([(there.slopes[j] - here.slopes[j]) * here.values[j] / step for j in free])
    with working_precision(bits_for(here.dps)):
        hessian = arb_mat([[to_arb(entry) for entry in row] for row in rows])
        hessian = ((hessian + hessian.transpose()) / 2).mid()
    curvatures = np.linalg.eigvalsh(to_floats(hessian))
    energy = abs(float(here.energy))
    # A curvature below the Hessian's own error shows nothing.
    resolution = max(abs(curvatures[-1]), energy) * 10.0 ** -min(step_digits - 1, 15)
    if curvatures[0] <= resolution:
        return _Curvature(hessian, False, 0)
    return _Curvature(hessian, True, max(0, math.ceil(math.log10(energy / curvatures[0]))))
