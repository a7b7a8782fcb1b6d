"""How nearly dependent a basis is."""

from flint import arb
from mpmath import mpf

from precise_hfr.arithmetic import log2_size, to_mpf
from precise_hfr.arithmetic.eigen import refine_eigenvectors
from precise_hfr.arithmetic.guard import ShortOfBits, with_enough_bits
from precise_hfr.arithmetic.matrices import congruence, diagonal
from precise_hfr.atoms import Atom, as_atom, expression_of
from precise_hfr.basis import BasisLike, as_basis
from precise_hfr.integrals.spaces import expected_loss, function_space

_BITS = 53


def overlap_condition(atom: Atom | str, basis: BasisLike = None) -> mpf:
    """The largest condition number of an occupied l's overlap matrix, to 15 digits."""
    atom = as_atom(atom)
    functions = as_basis(basis, atom)

    def attempt() -> mpf:
        space, ratios = function_space(functions, expression_of(atom).blocks), []
        for l, core in space.core.items():
            overlap = congruence(core.overlap, space.functions[l])
            identity = diagonal([arb(1)] * overlap.nrows())
            values, _, error = refine_eigenvectors(overlap, identity, identity)
            if log2_size(values[0]) < error + _BITS:
                raise ShortOfBits(float("inf"))
            ratios.append(to_mpf(values[-1] / values[0]))
        return max(ratios)

    return with_enough_bits(attempt, 2 * _BITS + expected_loss(functions))
