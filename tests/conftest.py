import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from uapc.kernel import Goal, Sequent
from uapc.proving.prover import run_script
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.parser import parse_formula

allow_deep_recursion()


def pytest_configure(config):
    """No test reads or writes the user's cache folder, and only those of the cache have it on."""
    folder = TemporaryDirectory(prefix="uapc-tests-")
    config.add_cleanup(folder.cleanup)
    # Playwright looks for its browsers in the same folder.
    own = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if os.path.isdir(browsers := os.path.join(own, "ms-playwright")):
        os.environ.setdefault("PLAYWRIGHT_BROWSERS_PATH", browsers)
    os.environ.update(XDG_CACHE_HOME=folder.name, UAPC_CACHE="off")
    os.environ.pop("UAPC_CACHE_SIZE", None)


@pytest.fixture(scope="session")
def shared():
    """The folder of public archives and known answers beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs ../shared")
    return folder


def _sequent(text):
    *left, right = text.split("==>")
    sides = ("".join(left).split("::"), right.split("::"))
    return Sequent(*(tuple(parse_formula(f) for f in side if f.strip()) for side in sides))


@pytest.fixture
def sequent():
    """Reads `A :: B ==> C`, or a formula alone."""
    return _sequent


@pytest.fixture
def after():
    """The sequents that a script leaves. They must be exactly the open goals of the proof."""

    def run(text, script):
        root = Goal(_sequent(text))
        goals = run_script(root, script)
        assert set(goals) == set(root.open_goals())
        return [goal.sequent for goal in goals]

    return run
