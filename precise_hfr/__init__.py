"""Atomic Hartree–Fock–Roothaan calculations with non-integer Slater orbitals."""
