"""The Hartree–Fock limit against published values: python -m benchmarks.limit [--plot FILE]

The table gives time, memory and the true error beside the estimate. The plot shows digits
against seconds for He and Ne, beside PySCF in even-tempered Gaussian bases, one thread each.
"""

import argparse

from threadpoolctl import threadpool_limits

import precise_hfr as hfr
from benchmarks.common import in_fresh_process, timed

# He and Be: Hatano and Yamamoto, J. Comput. Chem. Jpn. Int. Ed. 11, 2024-0032 (2025). The others:
# Baskerville's FROST, which agrees with Cinal, J. Math. Chem. 58, 1571 (2020). Cut, not rounded.
PUBLISHED = {
    "He": "-2.8616799956122388787755437400225634294128797767524470539068646974",
    "Be": "-14.5730231683163995824114473598700144538777",
    "Ne": "-128.547098109382042376475781341993899003173",
    "Ar": "-526.817512802723355018766093533",
    "Kr": "-2752.05497734557645439444913823",
    "Xe": "-7232.13836387184088820928921655",
}
CASES = [
    ("He", 30),
    ("Ne", 20),
    ("He", 50),
    ("Be", 30),
    ("Ne", 25),
    ("Ar", 20),
    ("Kr", 15),
    ("Xe", 15),
]


def print_table() -> None:
    print("atom  digits    N  seconds     MB  true error  estimate  bound above limit")
    for atom, digits in CASES:
        found, seconds, megabytes = in_fresh_process(hfr.hf_limit, atom, digits)
        limit = hfr.to_fraction(PUBLISHED[atom])
        error = hfr.to_fraction(found.energy) - limit
        print(
            f"{atom:<4}{found.digits:>8}{found.table[-1].size:>5}{seconds:>9.1f}{megabytes:>7.0f}"
            f"{float(error):>12.1e}{float(found.error_estimate):>10.1e}"
            f"  {hfr.to_fraction(found.upper_bound) > limit}",
            flush=True,
        )


def gaussian_energy(atom: str, size: int) -> float:
    """`size` s functions, and for Ne 0.7 times as many p, spanning more as they grow."""
    from pyscf import gto, scf

    ratio = 1 + 4.3 / size**0.5
    shells = [(0, size, 0.05 if atom == "He" else 0.1, ratio)]
    if atom == "Ne":
        shells.append((1, round(0.7 * size), 0.06, ratio))
    solver = scf.RHF(gto.M(atom=atom, basis={atom: gto.etbs(shells)}, verbose=0))
    solver.conv_tol = 1e-12
    return float(solver.kernel())


def plot(path: str) -> None:
    import matplotlib.pyplot as plt

    gaussian_energy("He", 5)  # so that no point pays for the import
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    for axes, (atom, most) in zip(panels, [("He", 50), ("Ne", 30)], strict=True):
        ours = [timed(hfr.hf_limit, atom, digits) for digits in range(5, most + 1, 5)]
        series = {
            "precise-hfr, hf_limit": [(found.energy, seconds) for found, seconds in ours],
            "PySCF, 10 to 50 s Gaussians": [
                timed(gaussian_energy, atom, n) for n in range(10, 51, 10)
            ],
        }
        for label, points in series.items():
            digits = [hfr.agreeing_digits(energy, PUBLISHED[atom]) for energy, _ in points]
            seconds = [taken for _, taken in points]
            axes.semilogx(seconds, digits, "o-", label=label)
            print(
                atom,
                label,
                *(f"{d:.1f} in {s:.2f} s;" for d, s in zip(digits, seconds, strict=True)),
            )
        axes.set(title=atom, xlabel="seconds", ylabel="right digits of the energy", ylim=(0, None))
        axes.grid(alpha=0.3)
    panels[0].legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE", help="draw the comparison with PySCF instead")
    path = parser.parse_args().plot
    if path is None:
        print_table()
    else:
        import pyscf  # noqa: F401  (its thread pools must be loaded to be limited)

        with threadpool_limits(1):
            plot(path)


if __name__ == "__main__":
    main()
