"""The radial-basis model  g(u) = Σ λᵢ exp(−(ε‖u − uᵢ‖)²),  with λ = (Φ + ηI)⁺ f.

It is fitted to positions and values of order one and only ranks trial points, so floats serve
at any precision.
"""

from dataclasses import dataclass

import numpy as np

from precise_hfr.dfo.box import Floats

_CONDITION_GUARD = 1e-20


@dataclass(frozen=True)
class Surrogate:
    """A fitted model, clipped to [floor, ceiling]. Far from its centres it tends to `level`."""

    centres: Floats
    weights: Floats
    shape: float
    level: float
    floor: float
    ceiling: float

    def __call__(self, points: Floats) -> Floats:
        """The model at each row of `points`."""
        values = self.level + _kernel(points, self.centres, self.shape) @ self.weights
        return np.clip(values, self.floor, self.ceiling)


def fit(
    centres: Floats,
    values: Floats,
    *,
    shape: float,
    conditions: tuple[float, ...],
    regularizations: tuple[float, ...],
    clip_margin: float,
) -> Surrogate:
    """Fit the model, with the η of `regularizations` that the condition number of Φ calls for.

    The first η applies up to the first of `conditions`, the second up to the second, and so on.
    The model may leave the range of `values` by `clip_margin` times that range.
    """
    # Φ is symmetric, so one eigendecomposition gives its singular values and the pseudo-inverse.
    eigenvalues, vectors = np.linalg.eigh(_kernel(centres, centres, shape))
    singular = np.abs(eigenvalues)
    condition = singular.max() / (singular.min() + _CONDITION_GUARD)
    shifted = eigenvalues + regularizations[sum(condition > limit for limit in conditions)]
    kept = shifted > singular.max() * np.finfo(float).eps
    low, high = values.min(), values.max()
    weights = vectors[:, kept] @ (vectors[:, kept].T @ (values - high) / shifted[kept])
    margin = clip_margin * (high - low)
    return Surrogate(centres, weights, shape, high, low - margin, high + margin)


def _kernel(points: Floats, centres: Floats, shape: float) -> Floats:
    squares = (points**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * points @ centres.T
    return np.exp(-(shape**2) * squares)
