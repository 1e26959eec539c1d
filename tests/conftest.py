import sys
from pathlib import Path

import pytest

sys.setrecursionlimit(100_000)


@pytest.fixture(scope="session")
def shared():
    """The folder of public archives and known answers beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs ../shared")
    return folder
