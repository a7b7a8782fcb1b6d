"""Atomic Hartree–Fock–Roothaan calculations with non-integer Slater orbitals, at any precision.

The names below are the public interface. Each is imported on first use, which keeps the
command's start-up short.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "errors": "HFRError InputError ConvergenceError PrecisionError MissingExtraError",
    "arithmetic": "to_mpf to_arb to_mpfr to_fraction format_number agreeing_digits",
    "arithmetic.eigen": "eigh",
    "dfo": "minimize scipy_method paper_options OptimizeResult Evaluation Status",
    "atoms": "Atom",
    "basis": "Basis SlaterFunction LaguerreBasis minimal_basis",
    "integrals": "one_electron_matrices slater_integral hyper_radial",
    "scf": "solve Result",
    "variational": "optimize_basis OptimizedResult gradient Gradient hf_limit LimitResult",
}
_MODULES = {name: module for module, names in _PUBLIC.items() for name in names.split()}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = found = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return __all__
