import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import gmpy2
import pytest
from mpmath import mp

import precise_hfr as hfr
from precise_hfr.arithmetic import working_precision
from tests.references import NONINTEGER_NE


def test_dps_wins_then_mp_dps_then_fifty():
    assert hfr.solve("He").dps == 50
    with mp.workdps(23):
        assert hfr.solve("He").dps == 23
        assert hfr.solve("He", dps=70).dps == 70


@pytest.mark.parametrize("dps", [0, -1, 2.5, "50", True, 10**9])
def test_bad_dps(dps):
    with pytest.raises(hfr.InputError, match="dps"):
        hfr.solve("He", dps=dps)


def test_precisions_are_restored_on_an_exception():
    with pytest.raises(ZeroDivisionError), working_precision(300):
        assert mp.prec == flint.ctx.prec == gmpy2.get_context().precision == 300
        raise ZeroDivisionError
    assert mp.prec == flint.ctx.prec == gmpy2.get_context().precision == 53


def test_import_changes_no_precision():
    code = (
        "from precise_hfr import *; import flint, gmpy2, mpmath;"
        "print(mpmath.mp.prec, flint.ctx.prec, gmpy2.get_context().precision)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["53"] * 3


def test_threads_at_different_precisions():
    def work(dps):
        found = hfr.minimize(lambda x: (x[0] ** 2 - 2) ** 2, [1], method="powell", dps=dps)
        best = hfr.optimize_basis("He", dps=dps)
        return hfr.solve("Ne", NONINTEGER_NE, dps=dps), best, found.x

    precisions = [20, None, 120, 35] * 2
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            threaded = list(pool.map(work, precisions))
    finally:
        sys.setswitchinterval(interval)
    assert threaded == [work(dps) for dps in precisions]
