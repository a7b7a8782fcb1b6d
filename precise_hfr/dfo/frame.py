"""A coordinate frame that learns the shape of a valley from the steps that succeed.

A step u in the frame is B·u in the variables' own units. Successful steps are averaged into a
path p, in which zigzags cancel, and B is stretched along it: B ← B (I + rate·p pᵀ). Only the
shape is kept here, so floats serve at any precision.
"""

from dataclasses import dataclass

import numpy as np

from precise_hfr.dfo.box import Floats


@dataclass(frozen=True)
class Frame:
    """The matrix B, of determinant 1, and the path p."""

    matrix: Floats
    path: Floats

    @classmethod
    def axes(cls, size: int) -> "Frame":
        """The frame of the coordinate axes."""
        return cls(np.eye(size), np.zeros(size))

    def reach(self) -> Floats:
        """How far a unit step can go in each variable."""
        return np.linalg.norm(self.matrix, axis=1)

    def after(self, step: Floats, rate: float) -> "Frame":
        """The frame after a successful step, which is given in this frame."""
        size = len(step)
        weight = 2 / (size + 2)
        path = (1 - weight) * self.path + np.sqrt(weight * (2 - weight)) * step / np.linalg.norm(step)
        stretch = np.eye(size) + rate * np.outer(path, path)
        return Frame(self.matrix @ stretch / (1 + rate * path @ path) ** (1 / size), path)
