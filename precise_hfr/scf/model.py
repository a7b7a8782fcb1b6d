"""A float64 model of the energy, with its gradient and Hessian in orbital rotations.

The model finds the right minimum cheaply, and its Hessian then drives the multiprecision
refinement. No reported digit comes from it. Orbitals are the first columns of an orthogonal
matrix U per l, over that l's frame. With Λ = Cᵀ ∂E/∂C, the Hessian on orthonormal orbitals is

    H(pi, qj) = 2 δᵢⱼ Fᵢ(pq) − Λᵢⱼ δ_pq
                + Σₖ [ 4 Aᵏᵢⱼ Rᵏ(pi; qj) + 2 Bᵏᵢⱼ (Rᵏ(pq; ij) + Rᵏ(pj; qi)) ]
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeAlias

import numpy as np

from precise_hfr.arithmetic.matrices import congruence, to_floats
from precise_hfr.atoms import EnergyExpression
from precise_hfr.atoms.expression import Coefficients
from precise_hfr.scf.hamiltonian import Hamiltonian

Blocks: TypeAlias = dict[int, np.ndarray]


class Rotations(NamedTuple):
    """The rotations of one l that change the energy: shell `shell` toward orbital `toward`."""

    shell: np.ndarray
    toward: np.ndarray
    where: slice  # in the vector of all angles


@dataclass(frozen=True)
class Point:
    """The model at one set of orbitals."""

    orbitals: Blocks
    values: np.ndarray  # of the occupied orbitals on the grid
    fock: Blocks  # for each shell of an l, over the frame
    energy: float
    noise: float  # of the energy


class Model:
    def __init__(self, hamiltonian: Hamiltonian) -> None:
        self.expression = expression = hamiltonian.expression
        self.atom = hamiltonian.atom
        self.grid, self.values = hamiltonian.space.sample()
        frames = hamiltonian.space.frames
        self.core = {l: to_floats(congruence(h, frames[l])) for l, h in hamiltonian.core.items()}
        self.blocks = {l: slice(block.start, block.stop) for l, block in expression.blocks.items()}
        self.rotations = rotations(expression, tuple(len(h) for h in self.core.values()))
        self.size = max(rotation.where.stop for rotation in self.rotations.values())
        self._direct, self._exchange = _float_coefficients(expression)

    def at(self, orbitals: Blocks) -> Point:
        occupied = {l: orbitals[l][:, : len(block)] for l, block in self.expression.blocks.items()}
        values = np.concatenate([self.values[l] @ c for l, c in occupied.items()], axis=1)
        squares = values * values
        local = np.zeros_like(values)
        for k, weights in self._direct.items():
            local += self.grid.kernel(k) @ (squares @ weights)
        fock, energy, size = {}, 0.0, 0.0
        for l, block in self.expression.blocks.items():
            operators = self.expression.operators[self.blocks[l]]
            repulsion = {i: self._repulsion(i, l, values, local[:, i]) for i in set(operators)}
            matrices = []
            for i, operator, c in zip(block, operators, occupied[l].T, strict=True):
                core = self.expression.shells[i].occupation * self.core[l]
                matrices.append(core + repulsion[operator])
                parts = c @ core @ c, c @ repulsion[operator] @ c / 2
                energy += parts[0] + parts[1]
                size += abs(parts[0]) + parts[1]
            fock[l] = np.array(matrices)
        return Point(orbitals, values, fock, energy, 1e-13 * size)

    def _repulsion(self, shell: int, l: int, values: np.ndarray, local: np.ndarray) -> np.ndarray:
        applied = local[:, None] * self.values[l]
        for k, weights in self._exchange.items():
            if weights[shell].any():
                operator = (values * weights[shell]) @ values.T
                operator *= self.grid.kernel(k)
                applied += operator @ self.values[l]
        return self.values[l].T @ applied

    def derivatives(self, point: Point) -> tuple[np.ndarray, np.ndarray]:
        """The gradient and the Hessian in the rotation angles."""
        values = {l: self.values[l] @ u for l, u in point.orbitals.items()}
        gradients = {}
        hessian = np.empty((self.size, self.size))
        for l, other in combinations_with_replacement(self.blocks, 2):
            block = self._response(point, l, other, values)
            if l == other:
                u = point.orbitals[l]
                fock = 2 * (u.T @ point.fock[l] @ u)
                shells, every = np.arange(len(fock)), np.arange(len(u))
                gradients[l] = fock[shells, :, shells].T
                multipliers = gradients[l][shells]
                block[shells, :, shells, :] += fock
                block[:, every, :, every] -= (multipliers + multipliers.T) / 2
            half = self._select(l, block).transpose(1, 2, 0)
            part = self._select(other, half)
            rows, columns = self.rotations[l].where, self.rotations[other].where
            hessian[rows, columns], hessian[columns, rows] = part.T, part
        return self.angles_of(gradients), hessian

    def _response(self, point: Point, l: int, other: int, values: Blocks) -> np.ndarray:
        """The two-electron part of the Hessian, indexed [i, p, j, q]."""
        here, there = self.blocks[l], self.blocks[other]
        left, right = point.values[:, here], point.values[:, there]
        shape = left.shape[1], values[l].shape[1], right.shape[1], values[other].shape[1]
        known: dict[tuple[int, bool], np.ndarray] = {}

        def integrals(k: int, crossed: bool) -> np.ndarray:
            """Rᵏ(ip; jq) or, crossed, Rᵏ(jp; iq); within one l they are the same array."""
            if (key := (k, crossed and l != other)) not in known:
                first, second = (right, left) if crossed else (left, right)
                potentials = self.grid.kernel(k) @ _products(second, values[other])
                known[key] = _products(first, values[l]).T @ potentials
            return known[key]

        block = np.zeros(shape)
        for k, weights in self._direct.items():
            if weights[here, there].any():
                block += 4 * weights[here, None, there, None] * integrals(k, False).reshape(shape)
        for k, weights in self._exchange.items():
            if weights[here, there].any():
                kernel = self.grid.kernel(k)
                crossed = integrals(k, True).reshape(shape[2], shape[1], shape[0], shape[3])
                local = _products(kernel @ _products(left, right), values[other])
                local = (values[l].T @ local).reshape(shape[1], shape[0], shape[2], shape[3])
                both = crossed.transpose(2, 1, 0, 3) + local.transpose(1, 0, 2, 3)
                block += 2 * weights[here, None, there, None] * both
        return block

    def _select(self, l: int, array: np.ndarray) -> np.ndarray:
        """From derivatives in coefficients, indexed [i, p, ...], to derivatives in angles."""
        shell, toward, _ = self.rotations[l]
        found = array[shell, toward]
        occupied = toward < len(array)
        found[occupied] -= array[toward[occupied], shell[occupied]]
        return found

    def angles_of(self, gradients: Blocks) -> np.ndarray:
        """The gradient in the angles, from ∂E/∂C over the columns of U."""
        return np.concatenate([self._select(l, block.T) for l, block in gradients.items()])

    def generators(self, angles: np.ndarray) -> Blocks:
        """The antisymmetric κ of each l, with U → U exp(κ)."""
        found = {}
        for l, (shell, toward, where) in self.rotations.items():
            generator = np.zeros_like(self.core[l])
            generator[toward, shell] = angles[where]
            found[l] = generator - generator.T
        return found


@lru_cache(maxsize=256)
def rotations(expression: EnergyExpression, sizes: tuple[int, ...]) -> dict[int, Rotations]:
    found, start = {}, 0
    for (l, block), size in zip(expression.blocks.items(), sizes, strict=True):
        operators = [expression.operators[i] for i in block]
        pairs = [
            (i, p)
            for i, operator in enumerate(operators)
            for p in range(i + 1, size)
            if p >= len(operators) or operators[p] != operator
        ]
        shell, toward = np.array(pairs, dtype=int).reshape(-1, 2).T
        found[l] = Rotations(shell, toward, slice(start, start := start + len(pairs)))
    return found


@lru_cache(maxsize=256)
def _float_coefficients(expression: EnergyExpression) -> tuple[Blocks, Blocks]:
    def by_order(coefficients: Coefficients) -> Blocks:
        size = len(expression.shells)
        matrices = {k: np.zeros((size, size)) for k in sorted({k for k, _, _ in coefficients})}
        for (k, i, j), value in coefficients.items():
            matrices[k][i, j] = value
        return matrices

    return by_order(expression.direct), by_order(expression.exchange)


def _products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Every column of `first` times every column of `second`."""
    return np.einsum("gi,gp->gip", first, second).reshape(len(first), -1)
