"""Plots of results and sweeps. They need the `plot` extra.

Each function draws on `ax`, or on new axes, and returns them. Differences are taken exactly
before they become floats, so that an error of 1e-45 shows as one.
"""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from precise_hfr.arithmetic import Number, log10_size, to_fraction
from precise_hfr.dfo import OptimizeResult
from precise_hfr.dfo.result import improvements
from precise_hfr.errors import InputError
from precise_hfr.formats import Table
from precise_hfr.runtime.extras import import_extra
from precise_hfr.scf import Result
from precise_hfr.variational import OptimizedResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["convergence", "density", "digits", "exponents", "landscape", "orbitals"]

Searches = Mapping[str, OptimizeResult | OptimizedResult]

_DIGITS_OF = {
    "right_digits": "energy",
    "orbital_digits": "orbitals",
    "parameter_digits": "parameters",
}


def digits(sweep: Table, ax: "Axes | None" = None) -> "Axes":
    """The right digits of a `precision_sweep` against the digits asked for."""
    ax = _axes(ax)
    rows: list[Any] = [row for row in sweep if row["right_digits"] is not None]
    asked = [row["dps"] for row in rows]
    ax.plot(asked, asked, color="0.75", label="digits asked for")
    for guard in dict.fromkeys(row["guard"] for row in rows):
        for column, name in _DIGITS_OF.items():
            if column in sweep.columns:
                points = [(row["dps"], row[column]) for row in rows if row["guard"] == guard]
                ax.plot(*zip(*points, strict=True), "o-", ms=3, label=f"{name}, guard {guard}")
    return _labelled(ax, "dps", "right digits", sweep.title)


def convergence(
    searches: Searches, minimum: Number | None = None, ax: "Axes | None" = None
) -> "Axes":
    """How far the best value so far is above `minimum`, by default the lowest of any search."""
    ax = _axes(ax)
    paths = {name: improvements(search.history) for name, search in searches.items()}
    if minimum is None:
        minimum = min(path[-1].fun for path in paths.values() if path)
    for name, path in paths.items():
        excess = [(one.nfev, to_fraction(one.fun) - to_fraction(minimum)) for one in path]
        points = [(nfev, log10_size(error)) for nfev, error in excess if error > 0]
        ax.step([nfev for nfev, _ in points], [y for _, y in points], where="post", label=name)
    # Logarithms are plotted, since the errors may be too small for a float.
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.yaxis.set_major_formatter("$10^{{{x:.0f}}}$")
    return _labelled(ax, "evaluations", "best value so far − minimum")


def landscape(scan: Table, searches: Searches | None = None, ax: "Axes | None" = None) -> "Axes":
    """The energy of a `scan` above its lowest point, with the paths of searches on a 2-D scan."""
    ax = _axes(ax)
    names = scan.columns[: scan.columns.index("energy")]
    rows: list[Any] = [row for row in scan if row["energy"] is not None]
    lowest = to_fraction(min(row["energy"] for row in rows))
    heights = np.array([float(to_fraction(row["energy"]) - lowest) for row in rows])
    coordinates = [[float(row[name]) for row in rows] for name in names]
    if len(names) == 1:
        ax.plot(coordinates[0], heights, "o-", ms=3)
        return _labelled(ax, names[0], "energy above the lowest point / hartree", scan.title)
    xs, ys = coordinates
    logarithms = np.log10(np.maximum(heights, heights[heights > 0].min()))
    contours = ax.tricontourf(xs, ys, logarithms, levels=14, cmap="Greys_r", alpha=0.55)
    ax.figure.colorbar(contours, ax=ax, label="log₁₀ of the energy above the lowest point")
    for name, search in (searches or {}).items():
        varied = list(search.parameters if isinstance(search, OptimizedResult) else names)
        if not set(names) <= set(varied):
            raise InputError(f"the search {name} does not vary {' and '.join(names)}")
        path = improvements(search.history)
        xs, ys = ([float(one.x[varied.index(axis)]) for one in path] for axis in names)
        ax.plot(xs, ys, ".-", lw=1, ms=4, label=name)
    return _labelled(ax, names[0], names[1], scan.title)


def exponents(figure: Table, ax: "Axes | None" = None) -> "Axes":
    """The paper's figure, from `reproduce().figure`."""
    ax = _axes(ax)
    for i, column in enumerate(figure.columns[1:], 1):
        counts, distances = (np.array(figure[name], dtype=float) for name in ("nfev", column))
        ax.step(counts, distances, where="post", lw=1.2, label=rf"$\zeta_{i}$")
    _labelled(ax, "evaluations", "ζ − Koga's ζ", "Be with eight exponents, by Nelder–Mead")
    ax.legend(ncols=4, fontsize="small")
    return ax


def orbitals(result: Result, r: Iterable[Number] | None = None, ax: "Axes | None" = None) -> "Axes":
    """The radial functions r R(r)."""
    ax = _axes(ax)
    grid = result.on_grid(_radii(result) if r is None else r)
    for label, values in grid.orbitals.items():
        ax.semilogx(grid.r, grid.r * values, label=label)
    return _labelled(ax, "r / bohr", "r R(r)", str(result.atom))


def density(
    results: Result | Mapping[str, Result],
    r: Iterable[Number] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The radial density 4πr²ρ(r) of one result, or of several by name."""
    ax = _axes(ax)
    given = None if r is None else list(r)
    named = results if isinstance(results, Mapping) else {str(results.atom): results}
    for name, result in named.items():
        grid = result.on_grid(given or _radii(result))
        ax.semilogx(grid.r, 4 * math.pi * grid.r**2 * grid.density, label=name)
    return _labelled(ax, "r / bohr", "4πr²ρ(r)")


def _axes(ax: "Axes | None") -> "Axes":
    pyplot = import_extra("matplotlib.pyplot", "plot", "plotting")
    return ax or pyplot.subplots(figsize=(6.4, 4), layout="constrained")[1]


def _labelled(ax: "Axes", xlabel: str, ylabel: str, title: str = "") -> "Axes":
    ax.set(xlabel=xlabel, ylabel=ylabel, title=title)
    ax.grid(alpha=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax


def _radii(result: Result) -> list[float]:
    reach = 4 * max(float(result.expectation(1, label)) for label in result.coefficients)
    return np.geomspace(0.02 / result.atom.nuclear_charge, reach, 300).tolist()
