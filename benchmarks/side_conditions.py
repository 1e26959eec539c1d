"""Switches off each side condition in turn, and lists those that no test misses.

    python -m benchmarks.side_conditions [PATH ...] [--without PATH ...] [--tests PATH ...]

A *side condition* is one of these:

- a `raise` of a refusal; if its `if` is joined by `or`, each operand instead;
- a statement that calls a checking helper, such as `ops.unread` or `require_no_dual`;
- the side condition of an entry in the table of axioms;
- a conjunct of the guard of a `case`, if the last case of that `match` refuses.

The files are imported with a switch around each. One run of the tests notes which conditions refuse
in which test, since no other test can tell that one is off. Then a fork for each condition runs
those tests until one fails. The exit status is 1 if a condition *survives*, that is, if none does.
"""

from __future__ import annotations

import argparse
import ast
import mmap
import os
import re
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path
from typing import Any

import pytest

_REFUSALS = ("Refused", "NoAnswer", "Malformed", "ValueError")
_HELPERS = re.compile(r"_?require_\w+|unread\w*|fresh|same|check|from_atom|side_condition")
_SECONDS_FOR_A_TEST = 60
"""Without a limit on sizes, a test may not end. That counts as a failure."""


class Switches:
    """What the rewritten files call. The record is shared with every fork."""

    def __init__(self) -> None:
        self.conditions: list[str] = []
        self.off: int | None = None
        self.test = 0
        self._record: mmap.mmap | None = None

    def start_record(self, tests: int) -> None:
        self._record = mmap.mmap(-1, tests * len(self.conditions) + 1)

    def tests_of(self, number: int) -> list[int]:
        column = self._record[number : -1 : len(self.conditions)] if self._record else b""
        return [test for test, refused in enumerate(column) if refused]

    def _refuses(self, number: int) -> bool:
        if self._record:
            self._record[self.test * len(self.conditions) + number] = 1
        return number != self.off

    def operand(self, number: int, value: object, refusing: bool) -> bool:
        """The truth of an operand that counts towards a refusal if it is `refusing`."""
        return refusing == (bool(value) == refusing and self._refuses(number))

    @contextmanager
    def around(self, number: int) -> Iterator[None]:
        try:
            yield
        except Exception:
            if self._refuses(number):
                raise


def _name(node: ast.AST | None) -> str:
    """Of a function or class, or of the one that a call calls."""
    called = node.func if isinstance(node, ast.Call) else node
    return getattr(called, "id", getattr(called, "attr", ""))


def _is_refusal(node: ast.AST) -> bool:
    return isinstance(node, ast.Raise) and _name(node.exc) in _REFUSALS


class _Rewriter(ast.NodeTransformer):
    def __init__(self, file: Path, conditions: list[str]) -> None:
        self._file, self._conditions = file, conditions

    def _switch(self, method: str, about: Any, *more: ast.expr) -> ast.Call:
        self._conditions.append(f"{self._file}:{about.lineno}: {ast.unparse(about)}")
        function = ast.Attribute(ast.Name("_switches", ast.Load()), method, ast.Load())
        return ast.Call(function, [ast.Constant(len(self._conditions) - 1), *more], [])

    def _operands(self, test: ast.expr, refusing: bool, is_operand: bool) -> tuple[ast.expr, bool]:
        """A test with a switch for each alternative, and whether it refuses only through those.

        `a or b` has two alternatives if it refuses when true, and `a and b` if it does when false.
        """
        if isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
            test.operand, covered = self._operands(test.operand, not refusing, is_operand)
            return test, covered
        covered = False
        if isinstance(test, ast.BoolOp):
            splits = isinstance(test.op, ast.Or) == refusing
            parts = [self._operands(value, refusing, splits) for value in test.values]
            test.values, covered = [part for part, _ in parts], any(so for _, so in parts)
        if covered or not is_operand:
            return test, covered
        return self._switch("operand", test, test, ast.Constant(refusing)), True

    def _statement(self, node: ast.stmt) -> ast.stmt:
        return ast.copy_location(
            ast.With([ast.withitem(self._switch("around", node))], [node]), node
        )

    def visit_If(self, node: ast.If) -> ast.AST:
        if not _is_refusal(node.body[0]):
            return self.generic_visit(node)
        node.test, covered = self._operands(node.test, True, False)
        node.body = node.body if covered else [self._statement(node.body[0])]
        node.orelse = [self.visit(statement) for statement in node.orelse]
        return node

    def visit_Match(self, node: ast.Match) -> ast.AST:
        for case in node.cases if _is_refusal(node.cases[-1].body[0]) else ():
            case.guard = case.guard and self._operands(case.guard, False, True)[0]
        return self.generic_visit(node)

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        return self._statement(node) if _is_refusal(node) else node

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return self._statement(node) if _HELPERS.fullmatch(_name(node.value)) else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if _name(node) == "_axiom" and len(node.args) == 2:
            node.args[1] = ast.Call(self._switch("around", node), [node.args[1]], [])
        return node


class _Importer:
    """Imports some files with their switches. Nothing is written to disk."""

    def __init__(self, files: Sequence[Path], switches: Switches) -> None:
        self._switches, self._code = switches, {}
        for file in files:
            tree = _Rewriter(file, switches.conditions).visit(ast.parse(file.read_text("utf-8")))
            path = str(file.resolve())
            self._code[path] = compile(ast.fix_missing_locations(tree), path, "exec")

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        spec = PathFinder.find_spec(name, path)
        code = self._code.get(os.path.realpath(spec.origin)) if spec and spec.origin else None
        if spec is None or code is None:
            return None
        spec.loader = loader = SourceFileLoader(name, code.co_filename)
        loader.exec_module = partial(self._run, code)
        return spec

    def _run(self, code: Any, module: Any) -> None:
        module._switches = self._switches
        exec(code, vars(module))


def _in_a_fork(passes: Callable[[], bool]) -> bool:
    sys.stdout.flush()
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    status = 1
    try:
        status = int(not passes())
    finally:
        os._exit(status)


class _Trial:
    """A plugin that takes over once pytest has collected the tests, and so imported all."""

    def __init__(self, switches: Switches) -> None:
        self._switches = switches
        self.survivors: list[str] | None = None

    def _passes(self, session: pytest.Session, tests: Sequence[int], off: int | None) -> bool:
        self._switches.off = off
        for self._switches.test in tests:
            item = session.items[self._switches.test]
            signal.alarm(_SECONDS_FOR_A_TEST)
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
            if session.testsfailed:
                if off is None:
                    print(f"{item.nodeid} fails with every condition on", file=sys.stderr)
                return False
        return True

    def pytest_report_teststatus(self) -> tuple[str, str, str]:
        return "", "", ""

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        switches, passes = self._switches, partial(self._passes, session)
        switches.start_record(len(session.items))
        if not session.testsfailed and _in_a_fork(partial(passes, range(len(session.items)), None)):
            reaching = [switches.tests_of(number) for number in range(len(switches.conditions))]
            self.survivors = [
                switches.conditions[number] + ("" if tests else "  (it refuses in no test)")
                for number, tests in enumerate(reaching)
                if not tests or _in_a_fork(partial(passes, tests, number))
            ]
        return True


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="*", type=Path, default=[Path("uapc/check")])
    parser.add_argument("--tests", nargs="+", default=["tests/kernel", "tests/check"])
    parser.add_argument("--without", nargs="+", type=Path, default=[], help="paths to leave out")
    options = parser.parse_args(arguments)
    if missing := [path for path in options.paths if not path.exists()]:
        parser.error(f"there is no {missing[0]}")
    files = [file for path in options.paths for file in sorted(path.rglob("*.py")) or [path]]
    files = [file for file in files if not any(map(file.is_relative_to, options.without))]
    switches = Switches()
    sys.meta_path.insert(0, _Importer(files, switches))
    trial = _Trial(switches)
    pytest.main([*options.tests, "-qq", "--tb=no", "-p", "no:cacheprovider"], plugins=[trial])
    if trial.survivors is None:
        print("the tests have to pass first", file=sys.stderr)
        return 2
    counts = f"{len(switches.conditions)} side conditions, {len(trial.survivors)} survivors"
    print(*trial.survivors, counts, sep="\n")
    return 1 if trial.survivors else 0


if __name__ == "__main__":
    sys.exit(main())
