"""Slater's screening rules, Phys. Rev. 36, 57 (1930): ζ = (Z − s) / n*."""

from fractions import Fraction

from precise_hfr.atoms.atom import Atom
from precise_hfr.atoms.configuration import Subshell

# Slater stops at n = 6; the last value serves above it.
_EFFECTIVE_N = tuple(map(Fraction, ("1", "2", "3", "3.7", "4", "4.2", "4.3")))
# The rules leave the outer electrons of some anions with no attraction at all.
_LEAST_CHARGE = Fraction(1, 2)


def screened_exponent(atom: Atom, shell: Subshell) -> Fraction:
    if atom.electrons == 1:
        return Fraction(atom.nuclear_charge, shell.n)
    screening = sum(
        (other.occupation - (other == shell)) * _screening_by(other, shell)
        for other in atom.subshells
    )
    charge = max(atom.nuclear_charge - Fraction(screening, 100), _LEAST_CHARGE)
    return round(charge / _EFFECTIVE_N[min(shell.n, len(_EFFECTIVE_N)) - 1], 4)


def _screening_by(other: Subshell, shell: Subshell) -> int:
    """In hundredths of a charge."""
    group, other_group = (shell.n, max(shell.l, 1)), (other.n, max(other.l, 1))
    if other_group == group:
        return 30 if shell.n == 1 else 35
    if other_group > group:
        return 0
    return 85 if shell.l <= 1 and other.n == shell.n - 1 else 100
