"""The last digits: Newton's method on the gradient, at a precision that rises with the digits.

The Hessian is a finite difference of gradients. It is kept for as long as reusing it costs
fewer SCF solutions than measuring it again.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb_mat

from precise_hfr.arithmetic import bits_for, to_arb, to_fraction, working_precision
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
    """From a point that is good to about seven digits, to `dps` digits."""
    values, free = near.values, free_parameters(surface, near)
    if not free:
        return Polished(values, dps, True)
    wanted = dps + 3
    known, gain, loss = 7.0, 7.0, 6
    curvature: _Curvature | None = None
    for count in range(_MOST_STEPS):
        stale = curvature is None or (gain < known / 2 and wanted - known > gain * (len(free) + 2))
        expected = known + (known if stale else gain)
        digits = math.ceil(min(expected + gain, wanted) + loss + 4)
        step_digits = math.ceil(min(known + gain, wanted / 2)) + 4
        here = _sample(surface, values, max(digits, 2 * step_digits + loss) if stale else digits)
        if curvature is None or stale:
            curvature = _measure(surface, here, free, step_digits)
            loss = curvature.loss
        if not curvature.is_minimum:
            return Polished(values, 0, False)

        with working_precision(bits_for(here.dps + loss)):
            slopes = arb_mat([[to_arb(here.slopes[i] * values[i])] for i in free])
            steps = map(to_fraction, curvature.hessian.solve(slopes, algorithm="approx").entries())
        by_index = dict(zip(free, steps, strict=True))
        # The step is the error of `values`, unless the gradient's own error is larger.
        found = min(
            _digits(max(map(abs, by_index.values()))), min(here.dps, surface.most_digits) - loss
        )
        if count and found < known - gain + 0.5:
            return Polished(values, max(0, min(dps, math.floor(found) - 2)), True)
        moved = (x * (1 - by_index.get(i, 0)) for i, x in enumerate(values))
        values = surface.parametrization.rounded(moved, here.dps + 5)
        if found >= wanted:
            return Polished(values, dps, True)
        gain = found if stale else max(found - (known - gain), 1)
        gain = max(min(gain, step_digits if stale else gain), 1)
        known = found + gain
    raise ConvergenceError("Newton's method converges too slowly on this basis")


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


def _digits(error: Fraction) -> float:
    return math.log10(error.denominator) - math.log10(error.numerator) if error else math.inf
