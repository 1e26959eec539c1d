"""The `Tag` that an occurrence of a labelled atom carries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from uapc.check.terms import Node, mask

ID, REMOVE = "id", "r"
Choices = frozenset[tuple[str, str]]
"""Pairs of a label and a level."""


@dataclass(frozen=True, slots=True)
class Tag:
    """What an occurrence of an atom would be if the problem were mutated."""

    label: str | None = None
    variants: Mapping[Choices, Any] = field(default_factory=dict)
    """The occurrence under each combination of generalisations that reaches it."""
    flows: frozenset[str] = frozenset()
    """The statements that have flowed into it. Without one of them its text is unknown."""
    hidden: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """Variables that it may come to read, each with the statements whose removal would do that."""
    fragile: frozenset[str] = frozenset()
    """The flows that reached a divisor, an exponent or a radicand."""
    shadows: bool = False
    """Removing this write leaves something else than `?true`, such as a stopped substitution."""
    dual: bool = False
    """Removing its label makes it `false`, and not `true`."""

    @property
    def names(self) -> int:
        """The variables of the variants, which a new name has to avoid too."""
        found = mask(*self.hidden)
        for version in self.variants.values():
            found |= version.names
        return found


UNTAGGED = Tag()


def tag_of(atom: Node) -> Tag:
    return atom.tag or UNTAGGED


def variant(atom: Any, choices: Choices) -> Any:
    """The occurrence under some generalisations; those that do not reach it are ignored."""
    table = tag_of(atom).variants
    if not table or not choices:
        return atom
    return table.get(choices & frozenset().union(*table), atom)
