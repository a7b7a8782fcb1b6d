"""Fock operators, the solver, the proved bound, and properties."""

from precise_hfr.scf.conditioning import overlap_condition
from precise_hfr.scf.driver import solve
from precise_hfr.scf.result import Result

__all__ = ["Result", "overlap_condition", "solve"]
