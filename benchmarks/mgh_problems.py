"""Least-squares problems of Moré, Garbow and Hillstrom, ACM Trans. Math. Softw. 7, 17 (1981).

Each function gives the residuals; the objective is the sum of their squares. Only problems that
are defined by formulas alone, without tables of data, are here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import cos, exp, sin, sqrt
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class LeastSquares:
    """A problem and its standard start."""

    residuals: Callable[[Array], ArrayLike]
    start: Sequence[float]

    @property
    def name(self) -> str:
        return f"{self.residuals.__name__} ({len(self.start)})"

    def __call__(self, x: Array) -> float:
        with np.errstate(all="ignore"):
            return float(np.sum(np.square(self.residuals(x))))


def rosenbrock(x: Array) -> ArrayLike:
    return np.concatenate([10 * (x[1::2] - x[::2] ** 2), 1 - x[::2]])


def freudenstein_roth(x: Array) -> ArrayLike:
    a, b = x
    return [a - 13 + ((5 - b) * b - 2) * b, a - 29 + ((b + 1) * b - 14) * b]


def powell_badly_scaled(x: Array) -> ArrayLike:
    return [1e4 * x[0] * x[1] - 1, exp(-x[0]) + exp(-x[1]) - 1.0001]


def brown_badly_scaled(x: Array) -> ArrayLike:
    return [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2]


def beale(x: Array) -> ArrayLike:
    return np.array([1.5, 2.25, 2.625]) - x[0] * (1 - x[1] ** np.arange(1, 4))


def jennrich_sampson(x: Array) -> ArrayLike:
    i = np.arange(1, 11)
    return 2 + 2 * i - exp(i * x[0]) - exp(i * x[1])


def helical_valley(x: Array) -> ArrayLike:
    turns = np.arctan(x[1] / x[0]) / (2 * np.pi) + (0.5 if x[0] < 0 else 0)
    return [10 * (x[2] - 10 * turns), 10 * (np.hypot(x[0], x[1]) - 1), x[2]]


def gulf(x: Array) -> ArrayLike:
    t = np.arange(1, 100) / 100
    y = 25 + (-50 * np.log(t)) ** (2 / 3)
    return exp(-(np.abs(y - x[1]) ** x[2]) / x[0]) - t


def box_3d(x: Array) -> ArrayLike:
    t = np.arange(1, 11) / 10
    return exp(-t * x[0]) - exp(-t * x[1]) - x[2] * (exp(-t) - exp(-10 * t))


def powell_singular(x: Array) -> ArrayLike:
    a, b, c, d = x.reshape(-1, 4).T
    return [a + 10 * b, sqrt(5) * (c - d), (b - 2 * c) ** 2, sqrt(10) * (a - d) ** 2]


def wood(x: Array) -> ArrayLike:
    a, b, c, d = x
    valleys = [10 * (b - a**2), 1 - a, sqrt(90) * (d - c**2), 1 - c]
    return [*valleys, sqrt(10) * (b + d - 2), (b - d) / sqrt(10)]


def brown_dennis(x: Array) -> ArrayLike:
    t = np.arange(1, 21) / 5
    return (x[0] + t * x[1] - exp(t)) ** 2 + (x[2] + x[3] * sin(t) - cos(t)) ** 2


def biggs_exp6(x: Array) -> ArrayLike:
    t = np.arange(1, 14) / 10
    y = exp(-t) - 5 * exp(-10 * t) + 3 * exp(-4 * t)
    return x[2] * exp(-t * x[0]) - x[3] * exp(-t * x[1]) + x[5] * exp(-t * x[4]) - y


def watson(x: Array) -> ArrayLike:
    t = np.arange(1, 30) / 29
    polynomial = np.polynomial.Polynomial(x)
    return [*(polynomial.deriv()(t) - polynomial(t) ** 2 - 1), x[0], x[1] - x[0] ** 2 - 1]


def penalty_1(x: Array) -> ArrayLike:
    return [*(sqrt(1e-5) * (x - 1)), x @ x - 0.25]


def penalty_2(x: Array) -> ArrayLike:
    i = np.arange(2, len(x) + 1)
    pairs = exp(x[1:] / 10) + exp(x[:-1] / 10) - exp(i / 10) - exp((i - 1) / 10)
    singles = exp(x[1:] / 10) - exp(-0.1)
    weighted = np.arange(len(x), 0, -1) @ x**2 - 1
    return [x[0] - 0.2, *(sqrt(1e-5) * pairs), *(sqrt(1e-5) * singles), weighted]


def variably_dimensioned(x: Array) -> ArrayLike:
    moment = np.arange(1, len(x) + 1) @ (x - 1)
    return [*(x - 1), moment, moment**2]


def trigonometric(x: Array) -> ArrayLike:
    return len(x) - cos(x).sum() + np.arange(1, len(x) + 1) * (1 - cos(x)) - sin(x)


def brown_almost_linear(x: Array) -> ArrayLike:
    return [*(x[:-1] + x.sum() - len(x) - 1), x.prod() - 1]


def boundary_value(x: Array) -> ArrayLike:
    t, padded = _grid(len(x)), np.pad(x, 1)
    return 2 * x - padded[:-2] - padded[2:] + t[0] ** 2 * (x + t + 1) ** 3 / 2


def integral_equation(x: Array) -> ArrayLike:
    t = _grid(len(x))
    green = np.minimum.outer(t, t) * (1 - np.maximum.outer(t, t))
    return x + t[0] * green @ (x + t + 1) ** 3 / 2


def broyden_tridiagonal(x: Array) -> ArrayLike:
    padded = np.pad(x, 1)
    return (3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1


def broyden_banded(x: Array) -> ArrayLike:
    n = len(x)
    band = np.tri(n, k=1) - np.tri(n, k=-6) - np.eye(n)
    return x * (2 + 5 * x**2) + 1 - band @ (x * (1 + x))


def linear_full_rank(x: Array) -> ArrayLike:
    return np.pad(x, (0, len(x))) - x.sum() / len(x) - 1


def chebyquad(x: Array) -> ArrayLike:
    means = np.polynomial.chebyshev.chebvander(2 * x - 1, len(x)).mean(axis=0)
    return [means[i] + (0 if i % 2 else 1 / (i * i - 1)) for i in range(1, len(x) + 1)]


def _grid(n: int) -> Array:
    return np.arange(1, n + 1) / (n + 1)


PROBLEMS = (
    LeastSquares(rosenbrock, [-1.2, 1]),
    LeastSquares(freudenstein_roth, [0.5, -2]),
    LeastSquares(powell_badly_scaled, [0, 1]),
    LeastSquares(brown_badly_scaled, [1, 1]),
    LeastSquares(beale, [1, 1]),
    LeastSquares(jennrich_sampson, [0.3, 0.4]),
    LeastSquares(helical_valley, [-1, 0, 0]),
    LeastSquares(gulf, [5, 2.5, 0.15]),
    LeastSquares(box_3d, [0, 10, 20]),
    LeastSquares(powell_singular, [3, -1, 0, 1]),
    LeastSquares(wood, [-3, -1, -3, -1]),
    LeastSquares(brown_dennis, [25, 5, -5, -1]),
    LeastSquares(biggs_exp6, [1, 2, 1, 1, 1, 1]),
    LeastSquares(watson, [0] * 6),
    LeastSquares(rosenbrock, [-1.2, 1] * 3),
    LeastSquares(powell_singular, [3, -1, 0, 1] * 2),
    LeastSquares(penalty_1, [1, 2, 3, 4]),
    LeastSquares(penalty_2, [0.5] * 4),
    LeastSquares(variably_dimensioned, [1 - j / 8 for j in range(1, 9)]),
    LeastSquares(trigonometric, [1 / 5] * 5),
    LeastSquares(brown_almost_linear, [0.5] * 7),
    LeastSquares(boundary_value, list(_grid(6) * (_grid(6) - 1))),
    LeastSquares(integral_equation, list(_grid(8) * (_grid(8) - 1))),
    LeastSquares(broyden_tridiagonal, [-1] * 8),
    LeastSquares(broyden_banded, [-1] * 10),
    LeastSquares(linear_full_rank, [1] * 9),
    LeastSquares(chebyquad, list(_grid(6))),
)
