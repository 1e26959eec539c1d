"""What one step did with labelled occurrences. `rules/` says what follows from it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from uapc.check.terms import Node


class Place(NamedTuple):
    """A part of a step to which a rule has a condition, such as the `context` of `loop`."""

    rule: str
    name: str
    variables: int
    """Those that the condition is about."""


@dataclass(slots=True)
class Notes:
    facts: set[tuple[str, ...]] = field(default_factory=set)
    """What can be said with labels alone, such as `("substitutes", "a2")`."""
    places: dict[Place, dict[int, Node]] = field(default_factory=dict)
    """The occurrences in each place, by identity: equal atoms can differ in their labels."""
    pairs: list[tuple[Node, Node]] = field(default_factory=list)
    """Occurrences that the step takes to be the same, where their labels do not say it all."""

    def __bool__(self) -> bool:
        return bool(self.facts or self.places or self.pairs)

    def add(self, kind: str, labels: Iterable[str | None], *more: str) -> None:
        self.facts.update((kind, label, *more) for label in labels if label is not None)

    def put(self, place: Place, occurrences: Iterable[Node]) -> None:
        for atom in occurrences:
            if atom.tag is not None:
                self.places.setdefault(place, {})[id(atom)] = atom
