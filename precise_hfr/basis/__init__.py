"""Slater and Laguerre-type functions, and the basis notation."""

from precise_hfr.basis.choose import AnyBasis, BasisLike, as_basis, minimal_basis, parse_basis
from precise_hfr.basis.laguerre import LaguerreBasis
from precise_hfr.basis.slater import Basis, SlaterFunction

__all__ = [
    "AnyBasis",
    "Basis",
    "BasisLike",
    "LaguerreBasis",
    "SlaterFunction",
    "as_basis",
    "minimal_basis",
    "parse_basis",
]
