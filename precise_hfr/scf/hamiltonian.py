"""The energy and the Fock operators' action on given orbitals, in ball arithmetic.

    Fᵢ cᵢ = ½ ∂E/∂cᵢ = qᵢ h cᵢ + Σₖⱼ [ Aᵏᵢⱼ Rᵏ(·i; jj) + Bᵏᵢⱼ Rᵏ(·j; ij) ]

No Fock matrix is formed: the occupied orbitals are all that the solver refines.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from operator import add
from typing import NamedTuple, TypeAlias

from flint import arb, arb_mat

from precise_hfr.arithmetic import current_bits, working_precision
from precise_hfr.arithmetic.matrices import columns, diagonal, from_columns, gram_schmidt
from precise_hfr.atoms import Atom, expression_of
from precise_hfr.basis import AnyBasis
from precise_hfr.integrals.repulsion import Space, Vector
from precise_hfr.integrals.spaces import function_space
from precise_hfr.scf.couplings import coupling_scheme

Orbitals: TypeAlias = dict[int, arb_mat]  # by l, a column over primitives for each shell
Kernels: TypeAlias = Mapping[tuple[Space, Space], Mapping[int, arb_mat]]


class FockAction(NamedTuple):
    energy: arb
    vectors: Orbitals  # the columns Fᵢ cᵢ
    multipliers: dict[int, arb_mat]  # cⱼᵀ Fᵢ cᵢ, symmetric at convergence


class EnergyParts(NamedTuple):
    kinetic: arb
    potential: arb


class Hamiltonian:
    """One state of an atom in one basis, at the precision at which it is made."""

    def __init__(self, atom: Atom, basis: AnyBasis) -> None:
        self.atom, self.basis, self._bits = atom, basis, current_bits()
        self.expression = expression_of(atom)
        self.scheme = coupling_scheme(self.expression)
        self.space = function_space(basis, self.expression.blocks)
        self.overlap = {l: matrices.overlap for l, matrices in self.space.core.items()}
        self.core = {
            l: kinetic - atom.nuclear_charge * inverse_r
            for l, (_, kinetic, inverse_r) in self.space.core.items()
        }
        self.occupations = {
            l: diagonal([arb(self.expression.shells[i].occupation) for i in block])
            for l, block in self.expression.blocks.items()
        }
        self._weights = [(arb_mat(c.gather), arb_mat(c.scatter)) for c in self.scheme.couplings]

    @cached_property
    def kernels(self) -> Kernels:
        found: dict[tuple[Space, Space], dict[int, arb_mat]] = {}
        for (target, source), orders in self.scheme.orders.items():
            if (source, target) in found:
                found[target, source] = {k: found[source, target][k].transpose() for k in orders}
            else:
                with working_precision(self._bits):
                    found[target, source] = self.space.repulsion.kernels(target, source, orders)
        return found

    def orthonormalized(self, orbitals: Orbitals) -> Orbitals:
        return {l: gram_schmidt(block, self.overlap[l]) for l, block in orbitals.items()}

    def apply(self, orbitals: Orbitals) -> FockAction:
        """The energy and Fᵢ cᵢ for orthonormal orbitals."""
        repulsion = self.repulsion_action(orbitals, self.kernels)
        energy, fock, multipliers = arb(0), {}, {}
        for l, block in orbitals.items():
            core = self.core[l] * block * self.occupations[l]
            fock[l] = core + repulsion[l]
            rows = block.transpose()
            multipliers[l] = rows * fock[l]
            energy += (multipliers[l].trace() + (rows * core).trace()) / 2
        return FockAction(energy, fock, multipliers)

    def repulsion_action(self, orbitals: Orbitals, kernels: Kernels) -> Orbitals:
        """The two-electron part of Fᵢ cᵢ."""
        vectors = shell_vectors(orbitals)
        actions = [[arb(0)] * len(vector) for vector in vectors]
        for space, potentials in self._potentials(self._densities(vectors), kernels).items():
            pairs = self.scheme.products[space]
            for (i, j), potential in zip(pairs, columns(potentials), strict=True):
                parts = self.space.repulsion.act(space, potential, vectors[i], vectors[j])
                for shell, part in zip((i, j), parts, strict=True):
                    actions[shell] = list(map(add, actions[shell], part))
        blocks = self.expression.blocks
        return {l: from_columns([actions[i] for i in block]) / 2 for l, block in blocks.items()}

    def energy_parts(self, orbitals: Orbitals) -> EnergyParts:
        """Enclosures of T and V for the exact orthonormalisation of these orbitals."""
        orbitals = self.orthonormalized(orbitals)

        def expectation(matrix_of: Callable[[int], arb_mat]) -> arb:
            return sum(
                (block.transpose() * (matrix_of(l) * block) * self.occupations[l]).trace()
                for l, block in orbitals.items()
            )

        core = self.space.core
        potential = -self.atom.nuclear_charge * expectation(lambda l: core[l].inverse_r)
        densities = self._densities(shell_vectors(orbitals))
        for space, potentials in self._potentials(densities, self.kernels).items():
            potential += (densities[space].transpose() * potentials).trace() / 2
        return EnergyParts(expectation(lambda l: core[l].kinetic), potential)

    def _densities(self, vectors: list[Vector]) -> dict[Space, arb_mat]:
        density = self.space.repulsion.density
        return {
            space: from_columns([density(space, vectors[i], vectors[j]) for i, j in pairs])
            for space, pairs in self.scheme.products.items()
        }

    def _potentials(
        self, densities: dict[Space, arb_mat], kernels: Kernels
    ) -> dict[Space, arb_mat]:
        """The derivative of the repulsion energy in each space's densities."""
        found: dict[Space, arb_mat] = {}
        for (k, target, source, _, _), (gather, scatter) in zip(
            self.scheme.couplings, self._weights, strict=True
        ):
            part = kernels[target, source][k] * (densities[source] * gather) * scatter
            found[target] = found[target] + part if target in found else part
        return found


def shell_vectors(orbitals: Orbitals) -> list[Vector]:
    """The orbitals in the order of the expression's shells."""
    return [vector for l in sorted(orbitals) for vector in columns(orbitals[l])]
