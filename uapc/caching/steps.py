"""The steps of a proof as JSON and back.

Unlike those of a certificate, they keep derived rules, annotations, and the places of hints, all
of which the analysis reads. The kernel checks each step as it takes it.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields
from fractions import Fraction
from typing import Any

from uapc.caching.places import Lost, Move
from uapc.check.terms import Meaning, Node, Origin
from uapc.check.wellformed import KINDS
from uapc.kernel import Step
from uapc.syntax.source import Source

_KINDS: dict[str, Any] = {kind.__name__: kind for kind in KINDS}


def encoded_steps(steps: Iterable[Step], source: Source) -> list[Any]:
    rows: list[Any] = []
    numbers: dict[int, int] = {}  # by identity, since equal nodes can differ in their places

    def place(origin: Origin) -> list[Any]:
        return [origin.start, origin.end, [place(use) for use in origin.via]]

    def value(item: Any) -> Any:
        if isinstance(item, tuple):
            return [value(one) for one in item]
        if isinstance(item, Fraction):
            return {"ratio": [hex(part) for part in item.as_integer_ratio()]}
        if not isinstance(item, Node | Meaning):
            return item
        if id(item) not in numbers:
            own = [value(getattr(item, f.name)) for f in fields(item) if f.init and not f.kw_only]
            at = getattr(item, "origin", None)
            is_ours = at and at == source.origin(at.start, at.end, at.via)  # and not a lemma's
            rows.append([type(item).__name__, place(at) if at and is_ours else None, *own])
            numbers[id(item)] = len(numbers)
        return {"node": numbers[id(item)]}

    listed = [[s.rule, {name: value(one) for name, one in s.arguments.items()}] for s in steps]
    return [rows, listed]


def decoded_steps(raw: Any, move: Move) -> list[Step]:
    nodes: list[Any] = []

    def place(start: int, end: int, via: list[Any]) -> Origin:
        return move.origin(start, end, tuple(place(*use) for use in via))

    def value(item: Any) -> Any:
        if type(item) is not dict:
            return tuple(map(value, item)) if type(item) is list else item
        if "node" in item:
            return nodes[item["node"]]
        return Fraction(*(int(part, 16) for part in item["ratio"]))

    rows, listed = raw
    for name, at, *own in rows:
        placed = {}
        with suppress(Lost):  # it lies in a lemma of the same file
            placed = {"origin": place(*at)} if at else {}
        nodes.append(_KINDS[name](*value(own), **placed))
    return [Step(rule, {name: value(x) for name, x in given.items()}) for rule, given in listed]
