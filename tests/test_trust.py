"""docs/trust.md lists all trusted code, with about its size."""

import ast
import re

import pytest

from benchmarks import trusted

PAGE = trusted.PAGE.read_text("utf-8")
PARTS = [cell for _, cell in trusted.ROW.findall(PAGE)]


def imported_files(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("uapc"):
            path = trusted.ROOT.joinpath(*node.module.split("."))
            candidates = [path, *(path / alias.name for alias in node.names)]
            yield from (one.with_suffix(".py") for one in candidates)


def test_trusted_code_imports_nothing_that_the_page_leaves_out():
    files = set().union(*map(trusted.whole_files, PARTS))
    called = re.findall(r"^\| (`.*?) \|", PAGE.partition("| not trusted |")[2], re.M)
    known = files.union(*map(trusted.whole_files, called))
    imported = {
        one
        for file in files
        if file.suffix == ".py"
        for one in imported_files(file)
        if one.is_file()
    }
    assert sorted(imported - known) == []


def test_the_sizes_are_right_to_within_a_tenth():
    """If not, run `python -m benchmarks.trusted`."""
    stated, counted = (
        [int(lines.replace(",", "")) for lines, _ in trusted.ROW.findall(page)]
        for page in (PAGE, trusted.recounted(PAGE))
    )
    assert stated and stated == pytest.approx(counted, rel=0.1, abs=20)


def test_no_rule_reads_a_tag():
    for file in trusted.whole_files("`kernel/`"):
        nodes = ast.walk(ast.parse(file.read_text("utf-8")))
        assert not {getattr(node, "attr", None) for node in nodes} & {"tag", "retag"}, file
