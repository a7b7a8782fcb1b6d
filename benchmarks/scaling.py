"""How time and memory grow with the digits and with the basis: python -m benchmarks.scaling

Each case runs in a fresh process. Ratios are to the first row of its group.
"""

from collections.abc import Iterable
from fractions import Fraction

import precise_hfr as hfr
from benchmarks.common import EIGHT_BE, NONINTEGER_BE, in_fresh_process, timed


def tempered_basis(size: int, shift: str) -> str:
    """Even-tempered 1s functions over a range that widens with their number."""
    ratio = 1 + 2 / size**0.5
    return "; ".join(f"{1 + i * Fraction(shift)}s {0.5 * ratio**i:.6g}" for i in range(size))


def seconds_to_solve(basis: str, dps: int) -> float:
    hfr.solve("Be", EIGHT_BE, dps=15)  # so that imports are not timed
    return timed(hfr.solve, "Be", basis, dps=dps)[1]


def print_group(title: str, cases: Iterable[tuple[int, str, int]]) -> None:
    print(f"\n{title:<40}{'seconds':>10}{'ratio':>9}{'MB':>7}")
    first = None
    for label, basis, dps in cases:
        seconds, _, megabytes = in_fresh_process(seconds_to_solve, basis, dps)
        first = first or seconds
        print(f"{label:<40}{seconds:>10.3f}{seconds / first:>9.1f}{megabytes:>7.0f}", flush=True)


def main() -> None:
    for kind, basis in (("integer", EIGHT_BE), ("non-integer", NONINTEGER_BE)):
        print_group(f"digits, eight {kind} functions", ((d, basis, d) for d in (50, 500, 5000)))
    sizes = 8, 16, 40, 80
    for kind, shift in (("integer", "0"), ("non-integer", "0.0013")):
        print_group(
            f"{kind} functions, 50 digits", ((n, tempered_basis(n, shift), 50) for n in sizes)
        )
    lambdas = ((n, f"lambda {n}s zeta=3.5", 50) for n in (*sizes, 160, 320))
    print_group("Lambda functions, 50 digits", lambdas)


if __name__ == "__main__":
    main()
