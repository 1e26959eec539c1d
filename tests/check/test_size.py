"""The checker stays small and separate, and no float takes part in what it decides."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.check.certificates import certificate_of, checked
from tests.support import ROOT
from uapc.check.command import HOLDS

CEILING = 5000
CHECKER = sorted((ROOT / "uapc/check").rglob("*.py"))
TRUSTED = [*CHECKER, *sorted((ROOT / "uapc/runs/checking").rglob("*.py"))]
MODEL = "x>0 & y>0 -> [{x'=x/2, y'=-y}]x>0"

LIST_MODULES = """
import sys
from uapc.check import __main__, command, reading
assert command.verdict(reading.read(sys.stdin.buffer.read()), 60)[0] == 0
print(*(m.__file__ for name, m in sys.modules.items() if name.split(".")[0] == "uapc"), sep="\\n")
"""


def test_the_checker_loads_at_most_5000_lines_of_uapc():
    certificate = json.dumps(certificate_of(MODEL))
    line = [sys.executable, "-c", LIST_MODULES]
    loaded = subprocess.check_output(line, input=certificate, text=True, cwd=ROOT).splitlines()
    allowed = {*CHECKER, ROOT / "uapc/__init__.py"}
    assert {Path(file).resolve() for file in loaded} <= allowed
    lines = [line for file in allowed for line in file.read_text("utf-8").splitlines()]
    assert max(map(len, lines)) <= 100
    assert len(lines) <= CEILING


def nodes_of(file):
    return ast.walk(ast.parse(file.read_text("utf-8")))


def test_it_imports_only_itself_z3_flint_and_the_standard_library():
    imported = set()
    for node in (node for file in CHECKER for node in nodes_of(file)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            imported |= {prefix + alias.name for alias in node.names}
    outside = {name.split(".")[0] for name in imported if not name.startswith("uapc.check.")}
    assert outside - sys.stdlib_module_names == {"z3", "flint"}


@pytest.mark.parametrize("file", CHECKER, ids=lambda file: file.stem)
def test_it_runs_no_text_reads_no_label_and_has_no_assert(file):
    nodes = list(nodes_of(file))
    assert not any(isinstance(node, ast.Assert) for node in nodes)
    assert not {getattr(node, "id", None) for node in nodes} & {"eval", "exec", "compile", "pickle"}
    if file.name != "terms.py":
        assert not {getattr(node, "attr", None) for node in nodes} & {"tag", "retag"}


def floats_in(source):
    """The lines that make a float: by a literal, a conversion, or a function of `math`."""
    exact = {"gcd", "lcm", "isqrt", "floor", "ceil", "factorial", "comb", "prod"}
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Constant(float()) | ast.Call(ast.Name("float")):
                yield node.lineno
            case ast.Attribute(ast.Name("math" | "numpy" | "np"), name) if name not in exact:
                yield node.lineno
            case ast.ImportFrom("math", names) if {alias.name for alias in names} - exact:
                yield node.lineno


def test_the_search_for_floats_finds_them():
    source = "a = 0.5\nb = float(x)\nc = math.inf\nfrom math import log\nd = math.gcd(2, 4)"
    assert sorted(floats_in(source)) == [1, 2, 3, 4]


@pytest.mark.parametrize("file", TRUSTED, ids=lambda file: file.stem)
def test_trusted_code_writes_a_float_only_for_a_time_limit(file):
    source = file.read_text("utf-8")
    lines = (source.splitlines()[number - 1] for number in floats_in(source))
    assert [line for line in lines if "seconds" not in line.lower() and "end:" not in line] == []


def test_no_float_arises_in_a_check():
    """A quotient or a power of whole numbers would make one that the text does not show."""
    certificate, found, files = certificate_of(MODEL), set(), {str(file) for file in CHECKER}

    def watch(frame, event, result):
        if event == "return" and frame.f_code.co_filename in files:
            values = {**frame.f_locals, "result": result}
            found.update(name for name, value in values.items() if isinstance(value, float))

    sys.setprofile(watch)
    try:
        status, _ = checked(certificate)
    finally:
        sys.setprofile(None)
    assert status == HOLDS
    assert found and found <= {"seconds", "end"}
