import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("deep", settings.get_profile("quick"), max_examples=1000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def precisions_are_restored():
    """No call may leave mpmath's, FLINT's or gmpy2's precision changed."""
    import flint
    import gmpy2
    from mpmath import mp

    def precisions():
        return mp.prec, flint.ctx.prec, gmpy2.get_context().precision

    before = precisions()
    yield
    assert precisions() == before
