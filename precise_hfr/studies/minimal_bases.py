"""The study behind the shipped table of non-integer minimal bases."""

from collections.abc import Iterable
from typing import Any, Unpack

from precise_hfr.arithmetic import format_number, to_fraction
from precise_hfr.atoms import SYMBOLS, Atom, as_atom
from precise_hfr.basis.choose import optimized_table
from precise_hfr.errors import ConvergenceError
from precise_hfr.formats import Real, Table
from precise_hfr.formats.table import Cell
from precise_hfr.runtime.runner import Case, RunOptions, run_cases
from precise_hfr.studies.cases import make_case
from precise_hfr.variational import optimize_basis

HE_TO_XE = SYMBOLS[1:54]
_PARAMETER_DIGITS = 30
_ENERGY_DIGITS = 20
_REALS = ("energy", "virial_ratio", "integer_energy", "gain")
_COLUMNS = ("atom", "configuration", "term", *_REALS, "basis", "integer_basis", "error")


def noninteger_minimal_bases() -> Table:
    """The shipped table for He to Xe, whose bases go by the name `"noninteger-minimal"`."""
    return _table(optimized_table().values())


def minimal_basis_study(atoms: Iterable[Atom | str] = HE_TO_XE, **run: Unpack[RunOptions]) -> Table:
    """Optimize the exponents with integer n, and from there every n and ζ."""
    states = [as_atom(atom) for atom in atoms]
    cases = [make_case(atom, None, _PARAMETER_DIGITS) for atom in states]
    # The heavy atoms go first, so that the cores finish together.
    outcomes = run_cases(_optimize_both, cases[::-1], **run)[::-1]
    return _table(
        {
            "atom": atom.name,
            "configuration": atom.configuration,
            "term": atom.term,
            **(outcome.value or {"error": outcome.error}),
        }
        for atom, outcome in zip(states, outcomes, strict=True)
    )


def _optimize_both(case: Case) -> dict[str, Any]:
    atom = Atom(*case["atom"])
    whole = optimize_basis(atom, case["basis"], vary="zeta", dps=case["dps"])
    free = optimize_basis(atom, whole.basis, vary="all", dps=case["dps"])
    for found in (whole, free):
        if not found.converged:
            raise ConvergenceError(found.message)
    return {
        "energy": format_number(free.energy, _ENERGY_DIGITS),
        "virial_ratio": format_number(free.virial_ratio, _ENERGY_DIGITS),
        "integer_energy": format_number(whole.energy, _ENERGY_DIGITS),
        "gain": format_number(to_fraction(whole.energy) - to_fraction(free.energy), 12),
        "basis": str(free.basis),
        "integer_basis": str(whole.basis),
    }


def _table(rows: Iterable[dict[str, Any]]) -> Table:
    def cell(row: dict[str, Any], name: str) -> Cell:
        return (Real(row[name]) if name in _REALS else row[name]) if row.get(name) else None

    cells = tuple(tuple(cell(row, name) for name in _COLUMNS) for row in rows)
    return Table(_COLUMNS, cells, "Optimized minimal bases with non-integer n")
