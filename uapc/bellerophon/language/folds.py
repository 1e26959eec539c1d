"""Goals as a script sees them: a use of a definition stays folded until the script expands it.

With `Bool safe(x) <-> x>0 & x<9`, the kernel sees `y>0 & y<9` where a script sees the one atom
`safe(y)`. That is a *fold*. It is recognised by the origin of its node, which rules preserve, and
its arguments are found by matching the definition. Nothing here is trusted: a wrong view only makes
a tactic take another step.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from uapc.check.terms import (
    ATOMS,
    Dual,
    Func,
    Node,
    Origin,
    Pred,
    Program,
    ProgramName,
    Quantifier,
    Term,
    Var,
    walk,
)
from uapc.check.variables import N, with_parts
from uapc.errors import InputError
from uapc.syntax import parser
from uapc.syntax.keymaera_printer import spell
from uapc.syntax.scope import Scope, Symbol


class Fold(NamedTuple):
    use: tuple[int, ...]
    """Identifies the use: the offsets of the uses that lead to it, and last its own."""
    symbol: Symbol
    arguments: tuple[Term, ...]


class _Pattern(NamedTuple):
    body: Node
    holes: tuple[str, ...]
    """The variables that stand for the parameters."""


class Definitions:
    """Finds the uses of an entry's definitions in expanded trees."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._symbols = [symbol for symbol in scope.symbols.values() if symbol.body is not None]
        self._patterns: dict[str, _Pattern | None] = {}
        # By identity, because equality ignores origins. The node is held, so its id stays its own.
        self._folds: dict[int, tuple[Node, list[Fold]]] = {}

    def __bool__(self) -> bool:
        return bool(self._symbols)

    @cached_property
    def games(self) -> frozenset[str]:
        """The programs that have a dual, or no body that could rule one out."""
        return frozenset(
            symbol.name
            for symbol in self._scope.symbols.values()
            if symbol.sort == "program"
            and (
                (pattern := self._pattern(symbol)) is None
                or any(isinstance(part, Dual) for part in walk(pattern.body))
            )
        )

    def folds(self, node: Node) -> list[Fold]:
        """The uses that expand to exactly this node, the outermost first."""
        origin = node.origin
        if origin is None and isinstance(node, ATOMS):  # see `invented`
            origin = next((part.origin for part in node.parts if part.origin), None)
        if origin is None or not origin.via:
            return []
        if id(node) not in self._folds:
            self._folds[id(node)] = node, list(self._find(node, origin))
        return self._folds[id(node)][1]

    def _find(self, node: Node, origin: Origin) -> Iterator[Fold]:
        for depth, inside in enumerate((*origin.via[1:], origin), 1):
            symbol = self._around(inside)
            pattern = None if symbol is None else self._pattern(symbol)
            if symbol is None or pattern is None or (root := pattern.body.origin) is None:
                continue
            if node.origin and (root.start, root.end) != (origin.start, origin.end):
                continue
            if (values := values_in(pattern.body, node)) is not None:
                arguments = tuple(
                    values.get(hole) or self._unread(symbol, index, origin.via[depth - 1])
                    for index, hole in enumerate(pattern.holes)
                )
                yield Fold(tuple(use.start for use in origin.via[:depth]), symbol, arguments)

    def _around(self, place: Origin) -> Symbol | None:
        for symbol in self._symbols:
            if symbol.body and symbol.offset <= place.start < symbol.body.end:
                return symbol
        return None

    def _unread(self, symbol: Symbol, index: int, use: Origin) -> Term:
        """An argument that the body ignores is not in the tree, so it is read from the source."""
        text = self._scope.source.text[use.start : use.end]
        without_bodies = {
            name: replace(known, body=None) for name, known in self._scope.symbols.items()
        }
        read = parser.parse_term if symbol.sort == "function" else parser.parse_formula
        try:
            written: Term = read(text, replace(self._scope, symbols=without_bodies)).parts[index]
        except (InputError, IndexError):
            return Var(symbol.parameters[index])
        return written

    def _pattern(self, symbol: Symbol) -> _Pattern | None:
        if symbol.name not in self._patterns:
            # A body that writes or differentiates a parameter takes only that very name.
            unused = tuple(f"parameter{index}_" for index in range(len(symbol.parameters)))
            found = self._expand(symbol, unused) or self._expand(symbol, symbol.parameters)
            self._patterns[symbol.name] = found
        return self._patterns[symbol.name]

    def _expand(self, symbol: Symbol, holes: tuple[str, ...]) -> _Pattern | None:
        readers = {"function": parser.parse_term, "predicate": parser.parse_formula}
        read: Any = readers.get(symbol.sort, parser.parse_program)
        text = symbol.name + (";" if symbol.sort == "program" else f"({','.join(holes)})")
        try:
            body = read(text, self._scope, offset=symbol.offset) if symbol.body else None
        except InputError:
            return None
        return None if body is None else _Pattern(body, holes)


def values_in(pattern: Node, node: Node) -> dict[str, Term] | None:
    """The terms that a node has for the variables of a pattern, if it has that shape."""
    if isinstance(pattern, Program):
        return {} if pattern == node else None
    values: dict[str, Term] = {}
    pending: list[tuple[Node, Any]] = [(pattern, node)]
    while pending:
        wanted, found = pending.pop()
        if isinstance(wanted, Var):
            if values.setdefault(wanted.name, found) != found:
                return None
        elif (
            type(wanted) is not type(found)
            or len(wanted.parts) != len(found.parts)
            or (wanted.head != found.head and not isinstance(wanted, Quantifier))
        ):
            return None
        else:
            pending += zip(wanted.parts, found.parts, strict=True)
    return values


@dataclass(frozen=True)
class View:
    """What is folded in one goal. Without definitions, nothing is."""

    definitions: Definitions | None = None
    expanded: frozenset[tuple[int, ...]] = frozenset()
    """The uses that the script has expanded."""
    masked: tuple[Node, ...] = ()
    """The formulas that `using` has made opaque."""
    _shown: dict[int, tuple[Node, Node]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def fold(self, node: Node) -> Fold | None:
        folds = self.definitions.folds(node) if self.definitions else ()
        return next((fold for fold in folds if fold.use not in self.expanded), None)

    def is_masked(self, node: Node) -> bool:
        return any(node is formula for formula in self.masked)

    def is_folded(self, node: Node) -> bool:
        """Whether a tactic has to take a formula, a program or a term as one opaque whole."""
        return self.is_masked(node) or self.fold(node) is not None

    def shown(self, node: N) -> N:
        """The tree with names in place of its folds. It is for looking at, not for the kernel."""
        if not self.definitions:
            return node
        if id(node) not in self._shown:
            self._shown[id(node)] = node, self._build(node)
        result: Any = self._shown[id(node)][1]
        return result  # type: ignore[no-any-return]

    def _build(self, node: Node) -> Node:
        if (fold := self.fold(node)) is None:
            return with_parts(node, [self.shown(part) for part in node.parts])
        if fold.symbol.sort == "program":
            return ProgramName(fold.symbol.name)
        kind = Func if fold.symbol.sort == "function" else Pred
        return kind(fold.symbol.name, tuple([self.shown(part) for part in fold.arguments]))

    def text(self, node: Node) -> str:
        """The text that KeYmaera X shows for a tree."""
        games = self.definitions.games if self.definitions is not None else frozenset()
        return spell(self.shown(node), games)

    def has_predicate(self, node: Node) -> bool:
        """Whether a folded or an uninterpreted predicate is seen in a tree."""
        return any(isinstance(part, Pred) for part in walk(self.shown(node)))

    def has_folded_program(self, node: Node) -> bool:
        return any(isinstance(part, ProgramName) for part in walk(self.shown(node)))

    def expanding(self, nodes: Iterable[Node], name: str | None = None) -> View:
        """A view with the visible uses of a name expanded; without a name, all at any depth."""
        if not self.definitions:
            return self
        uses: set[tuple[int, ...]] = set()
        pending, seen = list(nodes), set()
        while pending:
            node = pending.pop()
            if id(node) in seen:
                continue
            seen.add(id(node))
            if name is None:
                uses.update(fold.use for fold in self.definitions.folds(node))
            elif fold := self.fold(node):
                uses.update([fold.use] if fold.symbol.name == name else [])
                pending += fold.arguments
                continue
            pending += node.parts
        return self._with(uses)

    def opening(self, node: Node) -> View:
        """A view with this use of a definition expanded, and the uses inside it still folded."""
        folds = self.definitions.folds(node) if self.definitions else ()
        return self._with({fold.use for fold in folds})

    def following(self, node: Node, quoted: Node) -> View:
        """A view that expands in `node` what the script has written out in its equal, `quoted`."""
        if not self.definitions:
            return self
        uses, pending = set(), [(node, quoted)]
        while pending:
            ours, theirs = pending.pop()
            written = self.definitions.folds(theirs)
            for fold in self.definitions.folds(ours):
                if written and fold.symbol is written[0].symbol:
                    break
                uses.add(fold.use)
            if not written:
                pending += zip(ours.parts, theirs.parts, strict=True)
        return self._with(uses)

    def _with(self, uses: set[tuple[int, ...]]) -> View:
        return self if uses <= self.expanded else replace(self, expanded=self.expanded | uses)


EXPANDED = View()
