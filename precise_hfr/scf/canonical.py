"""Canonical orbitals: those that share a Fock operator are rotated to diagonalise it."""

from flint import arb, arb_mat

from precise_hfr.arithmetic.eigen import eigenvectors
from precise_hfr.arithmetic.matrices import columns, congruence, from_columns
from precise_hfr.integrals.pairs import Pair
from precise_hfr.scf.hamiltonian import Orbitals
from precise_hfr.scf.refinement import Solution


def canonical_orbitals(solution: Solution) -> tuple[Orbitals, list[arb]]:
    """The orbitals, each positive near the nucleus, and their energies by shell."""
    expression = solution.hamiltonian.expression
    orbitals, energies = {}, []
    for l, block in expression.blocks.items():
        multipliers = solution.action.multipliers[l]
        rotation = _rotation(multipliers, [expression.operators[i] for i in block])
        diagonalised = congruence(multipliers, rotation)
        for position, i in enumerate(block):
            energies.append(diagonalised[position, position] / expression.shells[i].occupation)
        orbitals[l] = _with_signs(solution, l, solution.orbitals[l] * rotation)
    return orbitals, energies


def _rotation(multipliers: arb_mat, operators: list[int]) -> arb_mat:
    rotation = arb_mat(len(operators), len(operators))
    for operator in set(operators):
        members = [i for i, other in enumerate(operators) if other == operator]
        fock = [[multipliers[i, j] + multipliers[j, i] for j in members] for i in members]
        vectors = eigenvectors(arb_mat(fock)) if len(members) > 1 else arb_mat([[1]])
        for row, i in enumerate(members):
            for column, j in enumerate(members):
                rotation[i, j] = vectors[row, column]
    return rotation


def _with_signs(solution: Solution, l: int, orbitals: arb_mat) -> arb_mat:
    """The sign is that of the overlap with a function that ends inside the first node."""
    hamiltonian = solution.hamiltonian
    tight = 3 * hamiltonian.atom.nuclear_charge
    probe = [Pair(n + l + 1, zeta + tight).integral for n, zeta in hamiltonian.space.primitives[l]]
    overlaps = (arb_mat([probe]) * orbitals).entries()
    return from_columns(
        [
            [-entry for entry in vector] if overlap.mid() < 0 else vector
            for vector, overlap in zip(columns(orbitals), overlaps, strict=True)
        ]
    )
