"""Electron repulsion between orbitals, in three steps that any basis provides.

The product of two orbitals is a vector over pairs (`density`). A matrix of Slater integrals
turns it into the integrals of its potential with each pair (`kernels`). Those, times an orbital,
give the potential's action on that orbital (`act`).
"""

from collections.abc import Mapping, Sequence
from typing import Protocol, TypeAlias

from flint import arb, arb_mat

from precise_hfr.integrals.pairs import Pair, Primitive, make_pairs, pair_indices
from precise_hfr.integrals.two_electron import slater_matrices

Vector: TypeAlias = list[arb]
Space: TypeAlias = tuple[int, int]  # the l of two orbitals, lower first


class Repulsion(Protocol):
    def pairs(self, space: Space) -> list[Pair]:
        """The products of the primitives, in the order of `pair_indices`."""

    def density(self, space: Space, first: Vector, second: Vector) -> Vector:
        """The product of two orbitals."""

    def kernels(self, rows: Space, columns: Space, orders: Sequence[int]) -> dict[int, arb_mat]:
        """Rᵏ between the pairs of two spaces, for each k of `orders`."""

    def act(self, space: Space, potential: Vector, first: Vector, second: Vector) -> list[Vector]:
        """The derivatives of `potential` · `density` in `first` and in `second`."""


class SlaterRepulsion:
    """Functions with any n and ζ: every pair is kept."""

    def __init__(self, primitives: Mapping[int, Sequence[Primitive]]) -> None:
        self._primitives = primitives
        self._pairs: dict[Space, list[Pair]] = {}
        self._indices = {l: pair_indices(len(functions)) for l, functions in primitives.items()}

    def pairs(self, space: Space) -> list[Pair]:
        if space not in self._pairs:
            first, second = (self._primitives[l] for l in space)
            self._pairs[space] = make_pairs(first, None if space[0] == space[1] else second)
        return self._pairs[space]

    def density(self, space: Space, first: Vector, second: Vector) -> Vector:
        if space[0] != space[1]:
            return [x * y for x in first for y in second]
        indices = self._indices[space[0]]
        if first is second:
            twice = [x + x for x in first]
            return [first[p] * (first[q] if p == q else twice[q]) for p, q in indices]
        return [
            first[p] * second[q] if p == q else first[p] * second[q] + first[q] * second[p]
            for p, q in indices
        ]

    def kernels(self, rows: Space, columns: Space, orders: Sequence[int]) -> dict[int, arb_mat]:
        return slater_matrices(self.pairs(rows), self.pairs(columns), orders)

    def act(self, space: Space, potential: Vector, first: Vector, second: Vector) -> list[Vector]:
        if space[0] != space[1]:
            matrix = arb_mat(len(first), len(second), potential)
        else:
            matrix = arb_mat(len(first), len(first))
            for (p, q), value in zip(self._indices[space[0]], potential, strict=True):
                matrix[p, q] = matrix[q, p] = value
        on_first = (arb_mat(1, len(first), first) * matrix).entries()
        if first is second:
            return [on_first, on_first]
        return [(matrix * arb_mat(len(second), 1, second)).entries(), on_first]
