"""What an SCF run is asked to reach, and how it gets the precision for it."""

from dataclasses import dataclass

from precise_hfr.arithmetic.guard import ShortOfBits


@dataclass(frozen=True)
class Accuracy:
    """The bits wanted in the energy and in the orbitals; 0 for orbitals that are not needed.

    Where `adaptive` is off, the working precision is what it is, and the run stops at its noise.
    """

    energy: int
    orbitals: int
    adaptive: bool = True

    def insist(self, missing: float) -> None:
        """Ask for `missing` more working bits, if that is positive and they can be had."""
        if missing > 0 and self.adaptive:
            raise ShortOfBits(missing)
