"""Atomic Hartree–Fock–Roothaan calculations with non-integer Slater orbitals, at any precision.

The public names are listed in `__init__.pyi`. Each is imported on first use, which keeps the
command's start-up short.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
