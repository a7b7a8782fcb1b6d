"""Whole commands, timed from outside: python -m benchmarks.commands

Memory is the peak of the resident sizes of a command and its workers, added together.
"""

import subprocess
import sys
import time
from contextlib import suppress

import psutil

BATCH = "sweep isoelectronic --atom Ne --nuclear-charges 10:103 --vary all --json --workers"


def measure(arguments: str) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "precise_hfr", *arguments.split()]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            process.wait(0.2)
    if process.wait():
        raise SystemExit(f"precise-hfr {arguments} failed")
    return time.perf_counter() - started, peak / 2**20


def main() -> None:
    print(f"--help: {min(measure('--help')[0] for _ in range(5)):.2f} s")
    print("reproduce: {:.1f} s, {:.0f} MB".format(*measure("reproduce")))
    turns = [[measure(f"{BATCH} {workers}")[0] for workers in (1, 2)] for _ in range(2)]
    one, two = map(min, zip(*turns, strict=True))
    print(f"a batch: {one:.1f} s on one process, {two:.1f} s on two, ratio {one / two:.2f}")


if __name__ == "__main__":
    main()
