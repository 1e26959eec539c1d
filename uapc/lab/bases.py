"""A fact base read from its file, with its DA facts apart from the rest."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import clingo

from uapc.analysis.labels.facts import Fact
from uapc.analysis.options import CALCULI
from uapc.analysis.search.program import input_error
from uapc.errors import InputError
from uapc.syntax.source import printable

_DA = ("query", "da", "da_excludes", "nogood", "partial")
_LEFT_OUT = ("text", "exported", "heaviest")
"""These are for stock clingo and its user. Finding the heaviest set is part of the comparison."""


@dataclass(frozen=True)
class Base:
    proof: list[Fact]
    da: list[Fact]
    calculus: str
    weighted: bool


def read_base(path: Path) -> Base:
    messages: list[str] = []
    control = clingo.Control(logger=lambda _code, message: messages.append(message))
    try:
        control.load(str(path))
        control.ground([("base", [])])
    except (RuntimeError, UnicodeError) as error:
        raise input_error(messages, error) from None
    symbols = [atom.symbol for atom in control.symbolic_atoms]
    facts: list[Fact] = [(symbol.name, *map(str, symbol.arguments)) for symbol in symbols]
    calculi = [calculus for calculus in CALCULI if ("calculus", calculus) in facts]
    if len(calculi) != 1:
        raise InputError("this is no fact base: it does not state a calculus", printable(str(path)))
    return Base(
        proof=[fact for fact in facts if fact[0] not in (*_DA, *_LEFT_OUT)],
        da=[fact for fact in facts if fact[0] in _DA],
        calculus=calculi[0],
        weighted=any(fact[0] in ("weight", "heaviest") for fact in facts),
    )


def base_paths(given: Sequence[str]) -> dict[Path, str]:
    """The files, and the .lp files in and below the folders, each with the name of its group.

    A group is a folder that was given. If there is just one, it is each folder inside it.
    """
    found: dict[Path, str] = {}
    for path in map(Path, given):
        inside = sorted(path.rglob("*.lp"), key=_by_numbers) if path.is_dir() else [path]
        if not inside or not inside[0].is_file():
            raise InputError("this is no file, and no folder with .lp files", printable(str(path)))
        for base in inside:
            folder = path if path.is_dir() and len(given) > 1 else base.parent
            found.setdefault(base, printable(folder.resolve().name))
    return found


def _by_numbers(path: Path) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]
