import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from tests.references import FIXED_BASES, MINIMA

KEYS = {"energy", "upper_bound", "dps", "basis", "orbital_energies", "virial_ratio", "converged"}


def test_energy_as_json(run):
    atom, basis, expected = FIXED_BASES[0]
    status, out, err = run("energy", atom.lower(), "--basis", basis, "--json")
    found = json.loads(out)
    assert (status, err) == (0, "") and found.keys() >= KEYS
    assert abs(Fraction(found["energy"]) - Fraction(expected)) < 1e-48
    assert Fraction(found["upper_bound"]) > Fraction(expected)


def test_the_state_is_named(run):
    assert "C 1s2 2s2 2p2 (1D)" in run("energy", "C", "--term", "1d").out


def test_optimize_saves_a_result_that_restarts(run):
    files = "--output", "he.json", "--latex", "he.tex", "--orbitals", "he.csv"
    status, out, _ = run("optimize", "He", "--dps", "30", "--json", *files)
    first = json.loads(out)
    assert status == 0 and first.keys() >= KEYS | {"nfev"}
    assert abs(Fraction(first["energy"]) - Fraction(MINIMA["He", "shared"][0])) < 1e-29
    assert first["energy"] in Path("he.tex").read_text()
    assert Path("he.csv").read_text().startswith("r,density,1s")
    again = json.loads(run("energy", "--from", "he.json", "--json").out)
    assert again["energy"] == again["file_energy"] == first["energy"]
    assert "file_energy" not in run("energy", "Li+", "--from", "he.json", "--json").out


def test_a_basis_from_a_file_and_bounds(run):
    Path("basis.csv").write_text("n;l;zeta\n1;s;1,5\n")
    out = run("optimize", "He", "--basis", "basis.csv", "--bounds", "n=1:", "--json").out
    assert json.loads(out)["basis"] == "1s 1.6875"


def test_limit(run):
    status, out, err = run("limit", "He", "--digits", "12", "--json")
    assert status == 0 and json.loads(out).keys() >= KEYS | {"error_estimate"}
    assert json.loads(out)["energy"] == "-2.86167999561"
    assert "change" in err


@pytest.mark.parametrize(
    "arguments", ["optimize Be --max-evaluations 3", "limit He --digits 60 --max-functions 20"]
)
def test_not_converged_is_status_1(run, arguments):
    status, out, _ = run(*arguments.split(), "--json")
    assert status == 1 and json.loads(out)["converged"] is False


def test_reproduce_one_table(run):
    status, out, _ = run("reproduce", "--table", "1", "--workers", "1", "--output", "paper.json")
    rows = json.loads(Path("paper.json").read_text())["rows"]
    assert status == 0 and "2.8540675843e-6" in out
    assert [row["method"] for row in rows] == ["powell", "nelder-mead", "pattern", "rbf"]
    assert rows[0].keys() >= {"table", "system", "nfev", "seconds", "parameters", "value"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("energy", "name an atom"),
        ("energy Xx", "unknown element"),
        ("energy He --dps 0", "dps"),
        ("energy He --basis missing.csv", "cannot read missing.csv"),
        ("energy --from missing", "cannot read missing"),
        ("energy He --output nowhere/he.json", "no folder"),
        ("energy Li --scf fixed-point", "closed shells"),
        ("optimize He --bounds n=1.2:0.8", "crossed"),
        ("optimize He --bounds n", "like n=0.6:1.4"),
        ("limit He --digits 0", "digits"),
        ("reproduce --table 9", "no table"),
        ("reproduce --output paper.doc", ".csv"),
        ("sweep everything", "must be one of"),
        ("sweep precision", "needs the setting atom"),
        ("sweep precision --atom He --over n=1", "no setting"),
        ("sweep precision --atom He --dps 1:1e9", "limited"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, arguments, cause):
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "precise_hfr", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "reproduce" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "mpmath", "flint"))
