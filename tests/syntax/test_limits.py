"""Large ordinary input is read, and input past the limits is refused under a cap on resources."""

import subprocess
import sys

import pytest

from uapc.syntax.limits import MAX_FILE_BYTES

resource = pytest.importorskip("resource")

READER = """
import sys
from uapc.errors import InputError
from uapc.syntax.archive import load
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show
from uapc.check.terms import atoms
try:
    entry = load("-").entries[0]
    if entry.error:
        raise entry.error
    assert parse_formula(show(entry.problem), entry.scope) == entry.problem
    print(len(list(atoms(entry.problem))), "atoms")
except InputError as error:
    print(error.message)
"""


def chain(first, step, length, problem):
    steps = "".join(step.format(n=n + 1, m=n) for n in range(length))
    return f"Definitions {first} {steps} End. Problem {problem} End."


CASES = {
    "conjunction": (" & ".join(f"x{n}>0" for n in range(2000)), "2000 atoms"),
    "statements": ("[" + "x:=x+1;" * 10_000 + "]x>0", "10001 atoms"),
    "nested to the left": ("(" * 10_000 + "x>0" + "&x>0)" * 10_000, "10001 atoms"),
    "quantifiers": ("".join(f"\\forall x{n} " for n in range(10_000)) + "true", "1 atoms"),
    "file size": (" " * MAX_FILE_BYTES + "true", "file is too large"),
    "parentheses": ("(" * 1_000_000, "nested too deeply"),
    "negations": ("!" * 30_000 + "true", "nested too deeply"),
    "names": ("&".join(f"x{n}>0" for n in range(20_000)), "too many names"),
    "digits": ("x>" + "9" * 5000, "number is too long"),
    "exponent": ("x^1000000000>0", "exponent is too large"),
    "tower": ("9^9^9^9>0", "exponent is too large"),
    "nested powers": ("((x^100)^100)^100>0", "exponent is too large"),
    "constant": (f"{'9' * 1000}^1000>0", "value of this term is too large"),
    "doubling bodies": (
        chain("Bool p0 <-> x>0;", "Bool p{n} <-> p{m} & p{m};", 60, "p60"),
        "too large",
    ),
    "doubling arguments": (
        chain("Real f(Real u) = u*u;", "", 0, "f(" * 60 + "x" + ")" * 60 + ">0"),
        "too large",
    ),
    "chain of definitions": (
        chain("Real c0 = 1;", "Real c{n} = c{m};", 5000, "true"),
        "definitions are nested too deeply",
    ),
    "open comments": ('Lemma "a" Problem /*\n' * 20_000, "never closed"),
}


def cap_resources():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@pytest.mark.parametrize("name", CASES)
def test_in_a_fresh_interpreter(name):
    text, words = CASES[name]
    run = subprocess.run(
        [sys.executable, "-c", READER],
        input=text,
        capture_output=True,
        text=True,
        preexec_fn=cap_resources,
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert words in run.stdout
