"""The state and the basis that a command's arguments mean."""

from dataclasses import dataclass
from pathlib import Path

from precise_hfr.atoms import Atom
from precise_hfr.basis import BasisLike
from precise_hfr.cli.options import names_a_file
from precise_hfr.errors import InputError
from precise_hfr.formats import PublishedWaveFunction, load, read_basis
from precise_hfr.scf import Result


@dataclass(frozen=True)
class Problem:
    atom: Atom
    basis: BasisLike
    dps: int | None
    # What --from gave, if it is for the state that is to be solved.
    source: Result | PublishedWaveFunction | None


def read_problem(
    atom: str | None,
    basis: str | None,
    configuration: str | None,
    term: str | None,
    path: Path | None,
    dps: int | None,
) -> Problem:
    """Arguments win over the file, which supplies what they leave out."""
    functions: BasisLike = read_basis(basis) if basis and names_a_file(basis) else basis
    if path is None:
        if atom is None:
            raise InputError("name an atom, such as Be, or give a file with --from")
        return Problem(Atom(atom, configuration, term), functions, dps, None)
    source = load(path)
    name = source.atom.name if atom is None else Atom(atom).name
    if configuration is None and name == source.atom.name:
        state = Atom(name, source.atom.configuration, term or source.atom.term)
    else:
        state = Atom(name, configuration, term)
    if dps is None and isinstance(source, Result):
        dps = source.dps
    functions = source.basis if functions is None else functions
    return Problem(state, functions, dps, source if state == source.atom else None)
