"""What the names of an entry mean."""

from __future__ import annotations

from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Literal

from uapc.check.functions import LIBRARY
from uapc.check.terms import BUILTINS, Meaning, Term
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.source import Source

Sort = Literal["variable", "function", "predicate", "program"]

MATH_LIBRARY = MappingProxyType(
    BUILTINS | {name: meaning.arity for name, meaning in LIBRARY.items()}
)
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
    imported: bool = False
    """Whether it has the meaning that `kyx.math` gives its name."""
    interpretation: Phrase | None = None
    """Its `implicit` declaration, or the formula between its `<<` and `>>`."""

    @property
    def is_arbitrary(self) -> bool:
        return self.body is None and self.interpretation is None and not self.imported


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
    repeated: set[str] = field(default_factory=set)
    """The names of the shared declarations that the entry makes again."""
    meanings: dict[str, tuple[Meaning, tuple[Term, ...]]] = field(default_factory=dict)
    """The interpretations that have been read, each with the constants that it uses."""

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name, symbol in self.symbols.items() if symbol.sort == "variable")

    @property
    def constants(self) -> tuple[str, ...]:
        """The functions with neither parameters nor a meaning."""
        return tuple(
            name
            for name, symbol in self.symbols.items()
            if symbol.sort == "function" and not symbol.parameters and symbol.is_arbitrary
        )


def placeholders(count: int) -> tuple[str, ...]:
    return tuple(f"._{index}" for index in range(count))
