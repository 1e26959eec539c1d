"""Computing with every variant of an occurrence at once.

A *variant* is what an occurrence would be if some atoms of the problem were generalised. After
`[x:=1;]x>0` has become `1>0`, that occurrence has the variant `1>=0` for G on `x>0`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from uapc.analysis.labels.notes import Notes
from uapc.analysis.tags import Choices, tag_of, variant
from uapc.check.terms import Node
from uapc.kernel import Refused

AS_WRITTEN: Choices = frozenset()
Hidden = Mapping[str, frozenset[str]]


def sources(atom: Node) -> frozenset[str]:
    """The label of an occurrence and the statements that have flowed into it."""
    tag = tag_of(atom)
    return tag.flows if tag.label is None else tag.flows | {tag.label}


def merge_hidden(tables: Iterable[Hidden]) -> dict[str, frozenset[str]]:
    merged: dict[str, frozenset[str]] = {}
    for table in tables:
        for name, labels in table.items():
            merged[name] = merged[name] | labels if name in merged else labels
    return merged


def tabulate(
    notes: Notes, compute: Callable[..., Any], inputs: Sequence[Node]
) -> dict[Choices, Any]:
    """The result of `compute` for each combination of variants of the inputs.

    A refusal of the inputs as written refuses the step. One of a variant is noted as a misfit.
    """
    combinations = [AS_WRITTEN]
    for atom in inputs:
        for extra in tag_of(atom).variants:
            joined = [known | extra for known in combinations]
            consistent = (c for c in joined if len(dict(c)) == len(c))
            combinations = list(dict.fromkeys([*combinations, *consistent]))
    results: dict[Choices, Any] = {}
    failed: list[Choices] = []
    for choices in sorted(combinations, key=len):
        if any(smaller <= choices for smaller in failed):
            continue
        try:
            results[choices] = compute(*(variant(atom, choices) for atom in inputs))
        except Refused:
            if not choices:
                raise
            failed.append(choices)
            for label, level in choices:
                notes.add("misfit", [label], level)
    return results


def variants_from(results: Mapping[Choices, Any]) -> dict[Choices, Any]:
    return {
        choices: result if result.tag is None else result.retag(None)
        for choices, result in results.items()
        if choices
    }
