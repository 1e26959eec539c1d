"""The disturbed model: an error is chosen within its range, and added to a term.

>>> from uapc.check.terms import ONE
>>> from uapc.margins.sources import sources_of
>>> from uapc.syntax.parser import parse_formula
>>> from uapc.syntax.printer import show
>>> problem = parse_formula("[x:=2;]x>0")
>>> (source,) = sources_of(problem)
>>> show(disturbed(problem, {source: Range(ONE, None)}))
'[w1:=*;?-1<=w1;x:=2+w1;]x>0'
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from uapc.check.rules.sequent import Path
from uapc.check.terms import (
    ZERO,
    Assign,
    AssignAny,
    BinOp,
    Cmp,
    Dual,
    Formula,
    Node,
    Program,
    Seq,
    Term,
    Test,
    Var,
    conjunction,
)
from uapc.check.variables import replace, with_parts
from uapc.margins.sizes import negated
from uapc.margins.sources import Source, Spot

Side = Literal["low", "high"]
Size = Term | None
"""How far an error may go to one side: a term that is never negative, or None for no limit."""


@dataclass(frozen=True, slots=True)
class Range:
    below: Size = ZERO
    above: Size = ZERO

    def size(self, side: Side) -> Size:
        return self.below if side == "low" else self.above

    def with_size(self, side: Side, size: Size) -> Range:
        return Range(size, self.above) if side == "low" else Range(self.below, size)

    def limit(self, side: Side) -> Term | None:
        """A size with its sign."""
        return self.above if side == "high" else self.below and negated(self.below)

    def condition(self, error: str) -> Formula | None:
        low, high, w = self.limit("low"), self.limit("high"), Var(error)
        bounds = [Cmp("<=", a, b) for a, b in ((low, w), (w, high)) if a and b]
        return conjunction(bounds) if bounds else None


NO_ERROR = Range()
Ranges = Mapping[Source, Range]


def disturbed(problem: Formula, ranges: Ranges) -> Formula:
    """The problem with an error at each source. One whose range is only 0 stays as it is."""
    wide = {source: span for source, span in ranges.items() if span != NO_ERROR}
    return _rewritten(problem, list(wide), lambda s, spot, rest: choosing(s, spot, wide[s], rest))


def with_fixed_error(problem: Formula, source: Source, value: Term) -> Formula:
    """The problem in which one source always errs by the same amount."""
    setting = Assign(source.error, value, origin=source.origin)
    return _rewritten(problem, [source], lambda _source, _spot, rest: Seq(setting, rest))


def choosing(source: Source, spot: Spot, span: Range, rest: Program) -> Program:
    """`w:=*; ?low<=w & w<=high;` and then a program."""
    pick, condition = AssignAny(source.error, origin=source.origin), span.condition(source.error)
    test = condition and Test(condition, origin=source.origin)
    if spot.against_us:
        return Seq(Dual(Seq(pick, test) if test else pick), rest)
    return Seq(pick, Seq(test, rest) if test else rest)


def with_error(node: Any, source: Source) -> Node:
    """A statement, a test or a clock's bound with the error of a source added."""
    erring = BinOp("+", source.subject, Var(source.error))
    if source.kind == "sensor":
        changed: Node = replace(node, {source.subject: erring})
    elif source.kind == "period" and node.op[0] == ">":
        changed = node.rebuild([erring, node.right])
    else:
        changed = node.rebuild([*node.parts[:-1], erring])
    return changed


def _rewritten(
    problem: Formula, sources: list[Source], choose: Callable[[Source, Spot, Program], Program]
) -> Formula:
    changed: dict[Path, list[Source]] = defaultdict(list)
    chosen: dict[Path, dict[Source, Spot]] = defaultdict(dict)
    for source in sources:
        for spot in source.spots:
            changed[spot.changed].append(source)
            chosen[spot.chosen_before][source] = spot
    on_the_way = {path[:length] for path in changed for length in range(len(path) + 1)}

    def go(node: Any, path: Path) -> Any:
        if path not in on_the_way:
            return node
        node = with_parts(node, [go(part, (*path, i)) for i, part in enumerate(node.parts)])
        for source in changed.get(path, ()):
            node = with_error(node, source)
        for source, spot in reversed(chosen.get(path, {}).items()):
            node = choose(source, spot, node)
        return node

    result: Formula = go(problem, ())
    return result
