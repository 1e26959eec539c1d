"""Counts the lines of the trusted code, which the tables of docs/trust.md list.

python -m benchmarks.trusted    # rewrites the sizes on that page
"""

from __future__ import annotations

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGE, PAGE = ROOT / "uapc", ROOT / "docs" / "trust.md"
ROW = re.compile(r"^\| *([\d,]+) \| (.*?) \|", re.M)
_TOTAL = "in all"


def _files(name: str, package: Path) -> set[Path]:
    path = package / name
    if not path.exists():
        raise FileNotFoundError(path)
    return {*path.rglob("*.py"), *path.rglob("*.lark")} if path.is_dir() else {path}


def _definition_lines(file: Path, dotted: str) -> int:
    node = ast.parse(file.read_text("utf-8"))
    for name in dotted.split("."):
        (node,) = (inner for inner in node.body if getattr(inner, "name", None) == name)
    return node.end_lineno - node.lineno + 1


def whole_files(cell: str, package: Path = PACKAGE) -> set[Path]:
    """The files of a cell such as "`kernel/` without `kernel/derived/`"."""
    named, _, exempt = cell.partition(" without ")
    first, second = (
        {file for name in re.findall(r"`([\w./]+)`", text) for file in _files(name, package)}
        for text in (named, exempt)
    )
    return first - second


def size(cell: str, package: Path = PACKAGE) -> int:
    """All lines, blank ones too. `file.py:name` stands for one function or class."""
    lines = sum(len(file.read_text("utf-8").splitlines()) for file in whole_files(cell, package))
    definitions = re.findall(r"`([\w./]+):([\w.]+)`", cell)
    return lines + sum(_definition_lines(package / file, name) for file, name in definitions)


def recounted(page: str) -> str:
    total = 0

    def recount(row: re.Match[str]) -> str:
        nonlocal total
        lines = total if row[2] == _TOTAL else size(row[2])
        total = 0 if row[2] == _TOTAL else total + lines
        return f"| {lines:,} | {row[2]} |"

    return ROW.sub(recount, page)


if __name__ == "__main__":
    PAGE.write_text(recounted(PAGE.read_text("utf-8")), "utf-8")
