"""Points, and the box that holds them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from precise_hfr.arithmetic.scalars import Scalar

# An array of scalars. Write `vector * scalar`, with the array first: the scalar types do not all
# know what to do with an array on their right.
Vector: TypeAlias = NDArray[np.object_]
Floats: TypeAlias = NDArray[np.float64]


def vector(values: Iterable[Scalar]) -> Vector:
    """An array that leaves its elements as they are."""
    return np.array(list(values), dtype=object)


def floats(values: Iterable[Scalar]) -> Floats:
    """Scalars of moderate size, rounded to floats."""
    return np.array([float(value) for value in values])


@dataclass(frozen=True)
class Box:
    """lower ≤ x ≤ upper. An open side is infinite."""

    lower: Vector
    upper: Vector

    def restricted(self, axes: list[int]) -> "Box":
        """The box of some of the variables."""
        return Box(self.lower[axes], self.upper[axes])

    def contains(self, x: Vector) -> bool:
        """Whether x is in the box."""
        return all(self.lower <= x) and all(x <= self.upper)

    def clip(self, x: Vector) -> Vector:
        """The nearest point of the box."""
        return vector(
            low if value < low else high if value > high else value
            for value, low, high in zip(x, self.lower, self.upper, strict=True)
        )

    def fold(self, x: Vector) -> Vector:
        """Mirror x in the faces until it is inside: a triangle wave in each coordinate."""
        return vector(map(_fold, x, self.lower, self.upper))

    def step_range(self, x: Vector, direction: Vector) -> tuple[Scalar, Scalar]:
        """The least and the greatest t with x + t·direction in the box; direction is not zero."""
        ranges = [
            sorted(((low - value) / rate, (high - value) / rate))
            for value, rate, low, high in zip(x, direction, self.lower, self.upper, strict=True)
            if rate
        ]
        return max(least for least, _ in ranges), min(greatest for _, greatest in ranges)


def _fold(value: Scalar, low: Scalar, high: Scalar) -> Scalar:
    if low <= value <= high:
        return value
    near, far = (low, high) if value < low else (high, low)
    excess, width = abs(value - near), high - low
    if excess > width:
        crossings = int(excess / width)
        if width * crossings > excess:  # int() may round up
            crossings -= 1
        excess -= width * crossings
        if crossings % 2:
            near, far = far, near
    # Rounding must not carry the image past the other face.
    return min(near + excess, far) if near < far else max(near - excess, far)
