"""Connected components of labels."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def leaders(labels: Sequence[str], links: Iterable[Sequence[str]]) -> dict[str, str]:
    """For each label, the first of the labels that links connect it with."""
    neighbours: dict[str, list[str]] = {}
    for first, *others in links:
        for other in others:
            neighbours.setdefault(first, []).append(other)
            neighbours.setdefault(other, []).append(first)
    found: dict[str, str] = {}
    for leader in labels:
        pending = [leader]
        while pending:
            label = pending.pop()
            if label not in found:
                found[label] = leader
                pending.extend(neighbours.get(label, ()))
    return found


def members(labels: Sequence[str], leader_of: dict[str, str]) -> list[tuple[str, ...]]:
    """The labels, grouped by their leaders."""
    groups: dict[str, list[str]] = {}
    for label in labels:
        groups.setdefault(leader_of[label], []).append(label)
    return [tuple(group) for group in groups.values()]
