"""From a first guess to a minimum of the float64 model, by damped Newton steps."""

import math
from typing import NamedTuple

import numpy as np

from precise_hfr.errors import ConvergenceError
from precise_hfr.scf.model import Blocks, Model, Point

_MOST_STEPS = 200
_LONGEST_STEP = 0.6
_SMALL_STEP = 1e-11


class Minimum(NamedTuple):
    orbitals: Blocks
    inverse_hessian: np.ndarray
    softness: float  # log₂ of the most by which the inverse Hessian magnifies
    steps: int


def screened_guess(model: Model) -> Blocks:
    """Orbitals of a Thomas–Fermi atom, with Tietz's screening function 1/(1 + 0.53625 x)²."""
    charge, others = model.atom.nuclear_charge, model.atom.electrons - 1
    x = model.grid.r * (charge ** (1 / 3) / 0.8853)
    screening = min(others, charge - 0.5) * (1 - (1 + 0.53625 * x) ** -2) / model.grid.r
    guess = {}
    for l, values in model.values.items():
        fock = model.core[l] + (values.T * (model.grid.weights * screening)) @ values
        # The inverse keeps the low states accurate beside functions with huge kinetic energy.
        resolvent = np.linalg.inv(fock + charge**2 * np.eye(len(fock)))
        guess[l] = np.linalg.eigh(-resolvent)[1]
    return guess


def completed(occupied: Blocks) -> Blocks:
    """Orthogonal matrices that start with the orthonormalised `occupied` orbitals."""
    return {l: np.linalg.qr(block, mode="complete")[0] for l, block in occupied.items()}


def descend(model: Model, orbitals: Blocks) -> Minimum:
    """Converge to a point with a positive definite Hessian, so never to a saddle."""
    point = model.at(orbitals)
    previous = math.inf
    for steps in range(_MOST_STEPS):
        gradient, hessian = model.derivatives(point)
        scale = 1 / np.sqrt(np.abs(hessian.diagonal()) + 1e-3 * point.noise)
        hessian *= scale
        hessian *= scale[:, None]
        if _is_positive_definite(hessian):
            step = -scale * np.linalg.solve(hessian, scale * gradient)
            length = np.abs(step).max()
            if length < _SMALL_STEP or (previous / 4 < length < 1e-6):
                inverse = scale[:, None] * np.linalg.inv(hessian) * scale
                softness = math.log2(inverse.diagonal().max())
                return Minimum(_rotated(model, point.orbitals, step), inverse, softness, steps)
            previous = length
        else:
            step, previous = _downhill(scale, gradient, hessian), math.inf
        point = _line_search(model, point, step)
    raise ConvergenceError(f"the SCF found no minimum in {_MOST_STEPS} steps")


def _is_positive_definite(matrix: np.ndarray) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def _downhill(scale: np.ndarray, gradient: np.ndarray, scaled_hessian: np.ndarray) -> np.ndarray:
    """Newton's step with every curvature made positive, and a push off a saddle point."""
    curvatures, modes = np.linalg.eigh(scaled_hessian)
    amounts = -(modes.T @ (scale * gradient)) / np.maximum(np.abs(curvatures), 1e-8)
    lengths = np.abs(scale[:, None] * modes).max(axis=0)
    amounts = np.clip(amounts, -_LONGEST_STEP / lengths, _LONGEST_STEP / lengths)
    amounts[0] = math.copysign(max(abs(amounts[0]), 0.05 / lengths[0]), amounts[0])
    return scale * (modes @ amounts)


def _line_search(model: Model, point: Point, step: np.ndarray) -> Point:
    step = step * min(1, _LONGEST_STEP / np.abs(step).max())
    for _ in range(20):
        trial = model.at(_rotated(model, point.orbitals, step))
        if trial.energy <= point.energy + point.noise:
            return trial
        step = step / 3
    raise ConvergenceError("the SCF cannot lower the energy, though it is not at a minimum")


def _rotated(model: Model, orbitals: Blocks, angles: np.ndarray) -> Blocks:
    """Cayley's transform, which is exp(κ) to second order and exactly orthogonal."""
    found = {}
    for l, generator in model.generators(angles / 2).items():
        identity = np.eye(len(generator))
        found[l] = orbitals[l] @ np.linalg.solve(identity - generator, identity + generator)
    return found
