"""Opening a file by what it holds, whatever its name."""

from precise_hfr.basis import AnyBasis
from precise_hfr.errors import InputError
from precise_hfr.formats.basis_text import parse_basis_text
from precise_hfr.formats.published import PublishedWaveFunction, is_published, parse_published
from precise_hfr.formats.saved import is_json, parse_saved
from precise_hfr.formats.text import naming, read_text
from precise_hfr.runtime.files import PathLike
from precise_hfr.scf import Result


def load(path: PathLike) -> Result | PublishedWaveFunction:
    """A saved result, as the class that was saved, or a published wave function."""
    text = read_text(path)
    with naming(path):
        if is_json(text):
            return parse_saved(text)
        if not is_published(text) and _is_basis(text):
            raise InputError("this is a basis without an atom: use --basis or read_basis()")
        return parse_published(text)


def read_basis(path: PathLike) -> AnyBasis:
    """The basis in a table of n, l and zeta, in the basis notation, or in a file for `load`."""
    text = read_text(path)
    with naming(path):
        if is_json(text):
            return parse_saved(text).basis
        return parse_published(text).basis if is_published(text) else parse_basis_text(text)


def _is_basis(text: str) -> bool:
    try:
        parse_basis_text(text)
    except InputError:
        return False
    return True
