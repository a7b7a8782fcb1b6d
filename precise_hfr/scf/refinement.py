"""From the float64 minimum to full precision.

Each step takes the residual Fᵢ cᵢ − S C Λ in ball arithmetic, and solves for the correction
with the float64 Hessian. That gains about twelve digits a step, with no multiprecision
diagonalisation. The radii of the residual say when the working precision is too low.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from flint import arb

from precise_hfr.arithmetic import current_bits, digits_for, log2_size, working_precision
from precise_hfr.arithmetic.guard import ShortOfBits, log2_radius
from precise_hfr.arithmetic.matrices import from_floats, power_of_two, scaled_floats, to_floats
from precise_hfr.errors import ConvergenceError
from precise_hfr.runtime.blas import one_blas_thread
from precise_hfr.scf.accuracy import Accuracy
from precise_hfr.scf.descent import Minimum, completed, descend, screened_guess
from precise_hfr.scf.hamiltonian import FockAction, Hamiltonian, Orbitals
from precise_hfr.scf.model import Blocks, Model, rotations

_LOOKAHEAD_BITS = 400


@dataclass(frozen=True)
class Solution:
    """Converged orbitals, at the working precision of their Hamiltonian."""

    hamiltonian: Hamiltonian
    orbitals: Orbitals
    action: FockAction
    energy: arb
    iterations: int
    orbital_error: float  # log₂, as an estimate


def newton(hamiltonian: Hamiltonian, accuracy: Accuracy, start: Orbitals | None) -> Solution:
    sizes = tuple(overlap.nrows() for overlap in hamiltonian.overlap.values())
    if not any(len(free.shell) for free in rotations(hamiltonian.expression, sizes).values()):
        return _without_freedom(hamiltonian, accuracy)
    space = hamiltonian.space
    if accuracy.orbitals:
        accuracy = replace(accuracy, orbitals=accuracy.orbitals + round(space.coefficient_growth))
    # Ask now for what the frames show will be lost, before the two-electron integrals are made.
    loss = space.growth + max(sizes) / 2 + 12
    accuracy.insist(max(accuracy.energy, accuracy.orbitals, 64) + loss - current_bits())
    with one_blas_thread():
        model = Model(hamiltonian)
        try:
            guess = screened_guess(model) if start is None else _in_frames(hamiltonian, start)
            minimum = descend(model, guess)
        except np.linalg.LinAlgError as error:
            raise ConvergenceError("the SCF found no first guess in this basis") from error
        return _refine(hamiltonian, accuracy, model, minimum)


def _in_frames(hamiltonian: Hamiltonian, orbitals: Orbitals) -> Blocks:
    frames, overlap = hamiltonian.space.frames, hamiltonian.overlap
    return completed(
        {l: to_floats(frames[l].transpose() * (overlap[l] * c)) for l, c in orbitals.items()}
    )


def _without_freedom(hamiltonian: Hamiltonian, accuracy: Accuracy) -> Solution:
    """With as many functions as equivalent shells, any orthonormal orbitals are the solution."""
    orbitals = hamiltonian.orthonormalized(hamiltonian.space.functions)
    action = hamiltonian.apply(orbitals)
    if not action.energy.is_finite():
        raise ShortOfBits(math.inf, "the overlap matrix is singular at the working precision")
    missing = accuracy.missing(action.energy)
    accuracy.insist(missing)
    error = missing - accuracy.energy
    return Solution(hamiltonian, orbitals, action, action.energy, 0, error)


class _Step(NamedTuple):
    """One evaluation, and Newton's correction to it. Sizes are log₂."""

    orbitals: Orbitals
    action: FockAction
    corrected: Orbitals
    lowering: arb  # of the energy, by the correction
    error: float
    noise: float


def _refine(
    hamiltonian: Hamiltonian, accuracy: Accuracy, model: Model, minimum: Minimum
) -> Solution:
    frames, blocks = hamiltonian.space.frames, hamiltonian.expression.blocks
    orbitals = {
        l: frames[l] * from_floats(u[:, : len(blocks[l])]) for l, u in minimum.orbitals.items()
    }
    bits, wanted = current_bits(), max(accuracy.orbitals, accuracy.energy // 2)
    previous, gain = math.inf, 10.0
    for iteration in range(minimum.steps + 1, minimum.steps + bits):
        # Bits that this step cannot reach need not be carried yet.
        spared = int(max(0, wanted + min(previous, 0) - _LOOKAHEAD_BITS)) * accuracy.adaptive
        with working_precision(bits - spared):
            step = _step(hamiltonian, model, minimum, orbitals)
        accuracy.insist(accuracy.missing(step.action.energy) - spared)
        accuracy.insist(step.noise + wanted + 2 - spared)
        if math.isfinite(previous):
            gain = previous - step.error
        # The energy is corrected to second order, which is as good as the Hessian is.
        energy = step.action.energy + step.lowering
        energy_error = log2_size(step.lowering) - max(gain - 8, 0) - accuracy.size(energy)
        reached = step.error < -accuracy.orbitals and energy_error < -accuracy.energy
        at_noise = step.error < step.noise and gain < 4
        if (reached or at_noise) and not spared:
            error = max(step.error, step.noise)
            return Solution(hamiltonian, step.orbitals, step.action, energy, iteration, error)
        if gain < 0.5 and not spared:
            digits = digits_for(max(-step.error, 0))
            raise ConvergenceError(f"the SCF stalled with orbitals good to {digits} digits")
        orbitals, previous = step.corrected, max(step.error, step.noise) if spared else step.error
    raise ConvergenceError("the SCF converges too slowly")


def _step(hamiltonian: Hamiltonian, model: Model, minimum: Minimum, orbitals: Orbitals) -> _Step:
    frames, (rotated, inverse_hessian, softness, _) = hamiltonian.space.frames, minimum
    orbitals = {l: c.mid() for l, c in hamiltonian.orthonormalized(orbitals).items()}
    action = hamiltonian.apply(orbitals)
    residuals = []
    for l, multipliers in action.multipliers.items():
        bound = hamiltonian.overlap[l] * orbitals[l] * (multipliers + multipliers.transpose())
        residuals.append(frames[l].transpose() * (2 * action.vectors[l] - bound))
    floats, exponent, total = scaled_floats(residuals)
    gradient = model.angles_of({l: rotated[l].T @ r for l, r in zip(orbitals, floats, strict=True)})
    angles, scale = -(inverse_hessian @ gradient), power_of_two(exponent)
    corrected = {}
    for l, generator in model.generators(angles).items():
        change = from_floats(rotated[l] @ generator[:, : orbitals[l].ncols()])
        corrected[l] = (orbitals[l] + frames[l] * (change * scale)).mid()
    lowering = float(gradient @ angles) / 2 * scale * scale
    error = log2_size(float(np.abs(angles).max()) * scale)
    return _Step(orbitals, action, corrected, lowering, error, log2_radius(total) + softness)
