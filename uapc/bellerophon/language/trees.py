"""A parsed script. Each `offset` counts characters in the file that holds it."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Quoted:
    text: str
    offset: int

    def split(self, separator: str) -> list[Quoted]:
        pieces, offset = [], self.offset
        for text in self.text.split(separator):
            pieces.append(Quoted(text, offset))
            offset += len(text) + len(separator)
        return pieces

    def items(self) -> list[Quoted]:
        """The members of a list such as `A :: B :: nil`."""
        return [item for item in self.split("::") if item.text.strip() not in ("", "nil")]


@dataclass(frozen=True, slots=True)
class Locator:
    start: int | str
    """A position, or one of R, L, Rlast, Llast and _."""
    path: tuple[int, ...] = ()
    formula: Quoted | None = None
    is_pattern: bool = False


@dataclass(frozen=True, slots=True)
class Call:
    name: str
    strings: tuple[Quoted, ...]
    locators: tuple[Locator, ...]
    offset: int


@dataclass(frozen=True, slots=True)
class Then:
    parts: list[Script]


@dataclass(frozen=True, slots=True)
class Either:
    parts: list[Script]


@dataclass(frozen=True, slots=True)
class Branches:
    parts: list[Script]
    labels: list[Quoted | None]
    offset: int


@dataclass(frozen=True, slots=True)
class Repeat:
    body: Script
    required: int
    saturate: bool


@dataclass(frozen=True, slots=True)
class OnAll:
    body: Script


@dataclass(frozen=True, slots=True)
class Using:
    body: Script
    formulas: Quoted


@dataclass(frozen=True, slots=True)
class Define:
    body: Script
    name: str


@dataclass(frozen=True, slots=True)
class Let:
    body: Script
    equation: Quoted
    end: int


Script = Call | Then | Either | Branches | Repeat | OnAll | Using | Define | Let


def parts_of(script: Script) -> list[Script]:
    if isinstance(script, Then | Either | Branches):
        return script.parts
    return [] if isinstance(script, Call) else [script.body]


def _first(script: Script) -> Call | Branches | None:
    if isinstance(script, Call | Branches):
        return script
    return next(filter(None, map(_first, parts_of(script))), None)


def offset_of(script: Script) -> int:
    """Where its first step stands."""
    first = _first(script)
    return first.offset if first else 0


def name_of(script: Script) -> str:
    """The name of its first step."""
    first = _first(script)
    return first.name if isinstance(first, Call) else "<(…)"


def calls_any(script: Script, names: Container[str]) -> bool:
    if isinstance(script, Call):
        return script.name in names
    return any(calls_any(part, names) for part in parts_of(script))
