"""A float64 radial grid with its Coulomb kernels. It serves guesses and preconditioners only.

The grid is a row of Gauss–Legendre panels in t = ln r, where the kernel of order k is
e^(−(k+½)|t−t′|) / √(r r′). Within a panel its kink is integrated, not sampled.
"""

import math
from functools import cache

import numpy as np

_NODES = 16


class RadialGrid:
    """`r`, the `weights` of ∫ dr, and the kernels, for panels with these edges in ln r."""

    def __init__(self, edges: list[float]) -> None:
        nodes, weights = _gauss()
        self._half_widths = np.diff(edges) / 2
        self.t = (np.array(edges[:-1])[:, None] + self._half_widths[:, None] * (nodes + 1)).ravel()
        self.r = np.exp(self.t)
        self._t_weights = np.outer(self._half_widths, weights).ravel()
        self.weights = self._t_weights * self.r
        self._kernels: dict[int, np.ndarray] = {}

    def kernel(self, k: int) -> np.ndarray:
        """W with Rᵏ = ρᵀ W ρ′ for the values ρ and ρ′ of two orbital products."""
        if k not in self._kernels:
            self._kernels[k] = self._kernel(k + 0.5)
        return self._kernels[k]

    def _kernel(self, decay: float) -> np.ndarray:
        kernel = np.exp(-decay * np.abs(self.t[:, None] - self.t))
        lags, interpolation = _triangle_rule()
        damping = np.exp(-decay * lags[:, None, :] * self._half_widths[:, None])
        below = (damping @ interpolation).transpose(1, 0, 2)
        panels = np.arange(len(self._half_widths))
        by_panel = kernel.reshape(len(panels), _NODES, len(panels), _NODES)
        by_panel[panels, :, panels, :] = below + below.transpose(0, 2, 1)
        scale = self._t_weights * np.sqrt(self.r)
        kernel *= scale[:, None]
        kernel *= scale
        return kernel


def slater_grid(n: np.ndarray, zeta: np.ndarray) -> RadialGrid:
    """Even panels where the functions live, narrower for high n or many functions."""
    inner = math.log((0.1 * n / zeta).min())
    outer = math.log(((20 + 2.5 * n) / zeta).max())
    count = max(math.ceil((outer - inner) * math.sqrt(n.max() + 1) / 2.9), len(n) // 2)
    edges = np.linspace(inner, outer, count + 1).tolist()
    return RadialGrid(_toward_nucleus(inner, n.min()) + edges)


def laguerre_grid(least_n: float, most_n: float, zeta: float) -> RadialGrid:
    """Panels that follow the nodes, which are evenly spaced in √r."""
    step = 4.5 / math.sqrt(most_n + 4)
    reach = math.sqrt(4 * most_n + 25 * most_n ** (1 / 3) + 20)
    roots = [step / 4, step / 2, *(step * i for i in range(1, math.ceil(reach / step) + 1))]
    edges = [math.log(root * root / (2 * zeta)) for root in roots]
    return RadialGrid(_toward_nucleus(edges[0], least_n) + edges)


def _toward_nucleus(edge: float, least_n: float) -> list[float]:
    # Panels widen toward the nucleus. What is left out shrinks as r^(2n).
    depths = (14, 7.5, 3) if least_n > 0.8 else (26, 14, 7.5, 3)
    return [edge - depth for depth in depths]


@cache
def _gauss() -> tuple[np.ndarray, np.ndarray]:
    return np.polynomial.legendre.leggauss(_NODES)


@cache
def _triangle_rule() -> tuple[np.ndarray, np.ndarray]:
    """For each node x, a Gauss rule on [−1, x]: the distances to x, and weighted interpolation."""
    legendre = np.polynomial.legendre
    nodes, weights = _gauss()
    fine, fine_weights = legendre.leggauss(2 * _NODES)
    lengths = (nodes[:, None] + 1) / 2
    points = lengths * (fine + 1) - 1
    lagrange = legendre.legvander(points, _NODES - 1) @ np.linalg.inv(
        legendre.legvander(nodes, _NODES - 1)
    )
    return nodes[:, None] - points, (lengths * fine_weights)[:, :, None] * lagrange / weights
