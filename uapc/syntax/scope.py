"""What the names of an entry mean."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from uapc.syntax.phrases import Phrase
from uapc.syntax.source import Source

Sort = Literal["variable", "function", "predicate", "program"]

MATH_LIBRARY = {
    **dict.fromkeys(["e", "pi"], 0),
    **dict.fromkeys(["abs", "sqrt", "exp", "sin", "cos", "tan", "tanh", "arcsin", "arctan"], 1),
    **dict.fromkeys(["min", "max", "div"], 2),
}
"""What `import kyx.math` offers, with the numbers of arguments."""


@dataclass(frozen=True, slots=True)
class Symbol:
    """A declared name. A constant is a function without parameters."""

    name: str
    sort: Sort
    offset: int
    """Where the name stands in its declaration."""
    parameters: tuple[str, ...] = ()
    """An unnamed parameter is called `._0`, `._1` and so on."""
    body: Phrase | None = None
    unsupported: str | None = None
    """What to call this symbol, if a problem that uses it cannot be handled."""


@dataclass(frozen=True, slots=True)
class Growth:
    """Bounds on what expanding one use of a definition adds."""

    size: int
    depth: int
    definitions: int


@dataclass(slots=True, eq=False)
class Scope:
    source: Source
    symbols: dict[str, Symbol] = field(default_factory=dict)
    growth: dict[str, Growth] = field(default_factory=dict)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name, symbol in self.symbols.items() if symbol.sort == "variable")

    @property
    def constants(self) -> tuple[str, ...]:
        """The functions with neither parameters nor a body."""
        return tuple(
            name
            for name, symbol in self.symbols.items()
            if symbol.sort == "function" and not symbol.parameters and symbol.body is None
        )


def placeholders(count: int) -> tuple[str, ...]:
    return tuple(f"._{index}" for index in range(count))
