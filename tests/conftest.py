from pathlib import Path

import pytest

from uapc.syntax.limits import allow_deep_recursion

allow_deep_recursion()


@pytest.fixture(scope="session")
def shared():
    """The folder of public archives and known answers beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs ../shared")
    return folder
