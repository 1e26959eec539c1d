"""The tool finds each kind of side condition, and lists exactly those that no test misses."""

import os
import subprocess
import sys

from tests.support import ROOT

RULES = """\
class Refused(Exception):
    pass

def require_small(n):
    if n > 9 or n < -9:
        raise Refused

def _axiom(text, side_condition):
    return side_condition

def require_even(n):
    if not (n % 2 == 0 and n != 4):
        raise Refused("odd")

TABLE = [_axiom("tested", require_even), _axiom("untested", require_even)]

def half(n):
    require_even(n)
    require_small(n)
    if n == 7:
        raise Refused("never reached")
    match n:
        case int() if n != 2 and n != 6:
            return n // 2
        case _:
            raise Refused("no case")
"""
TESTS = """\
import pytest
from small_rules import TABLE, Refused, half

@pytest.mark.parametrize("n", [1, 2, 10])
def test_refused(n):
    with pytest.raises(Refused):
        half(n)

def test_axiom():
    with pytest.raises(Refused):
        TABLE[0](1)

def test_that_asserts_too_little():
    try:
        half(4)
    except Refused:
        pass
"""


def run(folder, tests):
    (folder / "small_rules.py").write_text(RULES)
    (folder / "test_small.py").write_text(tests)
    line = ["-m", "benchmarks.side_conditions", "small_rules.py", "--tests", "test_small.py"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(
        [sys.executable, *line], cwd=folder, env=environment, capture_output=True, text=True
    )


def test_the_survivors_are_listed_with_their_lines(tmp_path):
    done = run(tmp_path, TESTS)
    assert done.returncode == 1
    assert done.stdout.strip().splitlines() == [
        "small_rules.py:5: n < -9  (it refuses in no test)",
        "small_rules.py:12: n != 4",
        "small_rules.py:15: _axiom('untested', require_even)  (it refuses in no test)",
        "small_rules.py:21: raise Refused('never reached')  (it refuses in no test)",
        "small_rules.py:23: n != 6  (it refuses in no test)",
        "12 side conditions, 5 survivors",
    ]


def test_a_test_that_always_fails_counts_for_nothing(tmp_path):
    done = run(tmp_path, TESTS + "\ndef test_wrong():\n    assert half(8) == 3\n")
    assert done.returncode == 2 and "test_wrong fails with every condition on" in done.stderr
