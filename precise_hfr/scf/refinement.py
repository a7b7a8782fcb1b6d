"""From the float64 minimum to full precision.

Each step takes the residual Fᵢ cᵢ − S C Λ in ball arithmetic, and solves for the correction
with the float64 Hessian. That gains about twelve digits a step, with no multiprecision
diagonalisation. The radii of the residual say when the working precision is too low.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import arb

from precise_hfr.arithmetic import current_bits, log2_size
from precise_hfr.arithmetic.guard import ShortOfBits, accurate_bits, log2_radius
from precise_hfr.arithmetic.matrices import from_floats, power_of_two, scaled_floats, to_floats
from precise_hfr.errors import ConvergenceError
from precise_hfr.runtime.blas import one_blas_thread
from precise_hfr.scf.accuracy import Accuracy
from precise_hfr.scf.descent import Minimum, completed, descend, screened_guess
from precise_hfr.scf.hamiltonian import FockAction, Hamiltonian, Orbitals
from precise_hfr.scf.model import Blocks, Model, rotations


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
    accuracy.insist(max(accuracy.energy, accuracy.orbitals, 64) + space.growth + 8 - current_bits())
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
    accuracy.insist(max(accuracy.energy, accuracy.orbitals) - accurate_bits(action.energy))
    return Solution(hamiltonian, orbitals, action, action.energy, 0, -accurate_bits(action.energy))


def _refine(
    hamiltonian: Hamiltonian, accuracy: Accuracy, model: Model, minimum: Minimum
) -> Solution:
    rotated, inverse_hessian, steps = minimum
    frames, blocks = hamiltonian.space.frames, hamiltonian.expression.blocks
    duals = {l: frame.transpose() for l, frame in frames.items()}
    softness = math.log2(np.abs(inverse_hessian).max())
    orbitals = {l: frames[l] * from_floats(u[:, : len(blocks[l])]) for l, u in rotated.items()}
    previous, gain = math.inf, 10.0
    for iteration in range(steps + 1, steps + current_bits()):
        orbitals = {l: c.mid() for l, c in hamiltonian.orthonormalized(orbitals).items()}
        action = hamiltonian.apply(orbitals)
        residuals = []
        for l, multipliers in action.multipliers.items():
            bound = hamiltonian.overlap[l] * orbitals[l] * (multipliers + multipliers.transpose())
            residuals.append(duals[l] * (2 * action.vectors[l] - bound))
        floats, exponent, total = scaled_floats(residuals)
        gradient = model.angles_of(
            {l: rotated[l].T @ r for l, r in zip(blocks, floats, strict=True)}
        )
        angles = -inverse_hessian @ gradient
        error = _log2(np.abs(angles).max()) + exponent
        noise = log2_radius(total) + softness
        lowering = arb(float(gradient @ angles) / 2) * power_of_two(2 * exponent)

        accuracy.insist(accuracy.energy - accurate_bits(action.energy))
        accuracy.insist(noise + max(accuracy.orbitals, accuracy.energy / 2) + 2)
        if math.isfinite(previous):
            gain = previous - error
        # The energy is corrected to second order, which is as good as the Hessian is.
        energy_error = log2_size(lowering) - max(gain - 8, 0) - log2_size(action.energy)
        reached = error < -accuracy.orbitals and energy_error < -accuracy.energy
        if reached or (error < noise and gain < 4):
            energy = action.energy + lowering
            return Solution(hamiltonian, orbitals, action, energy, iteration, max(error, noise))
        if gain < 0.5:
            raise ConvergenceError(
                f"the SCF stalled with orbitals good to {-0.301 * error:.0f} digits"
            )

        scale = power_of_two(exponent)
        for l, generator in model.generators(angles).items():
            change = from_floats(rotated[l] @ generator[:, : len(blocks[l])])
            orbitals[l] = (orbitals[l] + frames[l] * (change * scale)).mid()
        previous = error
    raise ShortOfBits(math.inf, "the SCF converges too slowly")


def _log2(value: float) -> float:
    return math.log2(value) if value else -math.inf
