"""Reading the `Tag` that an occurrence of a labelled atom carries."""

from __future__ import annotations

from typing import Any

from uapc.check.terms import Choices, Node, Tag

ID, REMOVE = "id", "r"
UNTAGGED = Tag()


def tag_of(atom: Node) -> Tag:
    return atom.tag or UNTAGGED


def variant(atom: Any, choices: Choices) -> Any:
    """The occurrence under some generalisations; those that do not reach it are ignored."""
    table = tag_of(atom).variants
    if not table or not choices:
        return atom
    return table.get(choices & frozenset().union(*table), atom)
