from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """Small files whose numbers come from our own solver."""
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def file_with(tmp_path_factory):
    """Write text or bytes to a file whose name gives nothing away."""
    path = tmp_path_factory.mktemp("formats") / "input"

    def write(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
