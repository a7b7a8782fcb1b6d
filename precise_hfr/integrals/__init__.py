"""One-electron matrices, hyper-radial functions and Slater integrals."""

from precise_hfr.integrals.public import hyper_radial, one_electron_matrices, slater_integral

__all__ = ["hyper_radial", "one_electron_matrices", "slater_integral"]
