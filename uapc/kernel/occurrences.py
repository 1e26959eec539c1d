"""How the mutations of an atom ride along with it through a rule.

A rule is written for the formula as it stands. The functions here repeat it for every variant of a
labelled occurrence, and note what they find. Without tags they note nothing.

A removed assignment counts as `x:=x` and a removed equation as `x'=0`, so every mutation of a
formula binds the same variables. Only what it reads can differ, and `Tag.hidden` bounds that.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from uapc.kernel.sequent import Refused
from uapc.syntax.printer import show
from uapc.syntax.trees import (
    ATOMS,
    Bool,
    Choices,
    DifferentialFormula,
    Formula,
    Node,
    Sealed,
    Switch,
    Tag,
    atoms,
    mask,
    unmask,
)
from uapc.syntax.variables import map_free, reads

ID, REMOVE = "id", "r"
UNTAGGED = Tag()
AS_WRITTEN: Choices = frozenset()
Hidden = Mapping[str, frozenset[str]]


class Notes:
    """What one step did to labelled occurrences. `rules/` says what follows from it."""

    def __init__(self) -> None:
        self.facts: set[tuple[str, ...]] = set()

    def add(self, kind: str, labels: Iterable[str | None], *more: str) -> None:
        self.facts.update((kind, label, *more) for label in labels if label is not None)

    def relies_on(self, node: Node) -> None:
        """The step works only for the exact text of every atom in a node."""
        for atom in atoms(node):
            self.add("relies_on", sources(atom))


def tag_of(atom: Node) -> Tag:
    return atom.tag or UNTAGGED


def sources(atom: Node) -> frozenset[str]:
    """The label of an occurrence and the statements that have flowed into it."""
    tag = tag_of(atom)
    return tag.flows if tag.label is None else tag.flows | {tag.label}


def variant(atom: Any, choices: Choices) -> Any:
    """The occurrence under some generalisations; those that do not reach it are ignored."""
    table = tag_of(atom).variants
    if not table or not choices:
        return atom
    return table.get(choices & frozenset().union(*table), atom)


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

    A refusal of the inputs as written refuses the step. One of a variant only rules it out.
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
                notes.add("clash", [label], level)
    return results


def variants_from(results: Mapping[Choices, Any]) -> dict[Choices, Any]:
    return {
        choices: result if result.tag is None else result.retag(None)
        for choices, result in results.items()
        if choices
    }


def derive(
    notes: Notes,
    compute: Callable[..., Formula],
    atom: Node,
    *statements: Node,
    seal: bool = True,
    with_flows: bool = True,
    may_read: int = 0,
) -> Formula:
    """A new occurrence of an atom, computed from it and from statements that flow into it.

    `compute` must give `true` for `true`, which is what a removed atom becomes. Unless the result
    is sealed, it must give an atom. `with_flows=False` promises that removing a flow can only
    weaken a result that has to be shown. `may_read` has the variables that `compute` can bring in.
    """

    def one(subject: Node, *others: Node) -> Formula:
        if isinstance(subject, Switch):
            return Switch(subject.flag, one(subject.on, *others), one(subject.off, *others))
        result = compute(subject if subject.tag is None else subject.retag(None), *others)
        return Sealed(result) if seal else result

    results = tabulate(notes, one, [atom, *statements])
    result: Formula = results[AS_WRITTEN]
    tags = [node.tag for node in (atom, *statements) if node.tag is not None]
    if not tags:
        return result
    label, variants = tag_of(atom).label, variants_from(results)
    if not with_flows:
        return result.retag(Tag(label, _own_variants(notes, label, result, variants)))
    flows = tag_of(atom).flows.union(*(sources(statement) for statement in statements))
    hidden = merge_hidden(tag.hidden for tag in tags)
    # Simplification may have dropped variables that come back when a flow is removed.
    for name in unmask(may_read | _all_reads([atom, *statements])) if flows else ():
        hidden[name] = hidden.get(name, frozenset()) | flows
    fragile = frozenset().union(*(tag.fragile for tag in tags))
    return result.retag(Tag(label, variants, flows, hidden, fragile))


def _own_variants(
    notes: Notes, label: str | None, written: Node, variants: Mapping[Choices, Any]
) -> dict[Choices, Any]:
    """The variants of one label. A user's term in a flow is ruled out if it makes a difference."""
    own = {choices: form for choices, form in variants.items() if set(dict(choices)) == {label}}
    for choices, form in variants.items():
        mine = frozenset(choice for choice in choices if choice[0] == label)
        if form != own.get(mine, written):
            for flow, level in choices - mine:
                notes.add("clash", [flow], level)
    return own


def _all_reads(nodes: Iterable[Node]) -> int:
    found = 0
    for node in nodes:
        for version in (node, *tag_of(node).variants.values()):
            found |= reads(version)
    return found


def forbid_hidden(notes: Notes, atom: Node, variables: int) -> None:
    """Rule out each removal that could make an occurrence read one of the variables."""
    for name, labels in tag_of(atom).hidden.items():
        if mask(name) & variables:
            notes.add("clash", labels, REMOVE)


def require_unread(notes: Notes, node: Node, variables: int, reason: str) -> None:
    """The side condition that none of the variables is free in a formula or program."""

    def visit(atom: Node, live: int, _bound: int) -> Node:
        def check(version: Node) -> None:
            read = reads(version)
            if isinstance(atom, DifferentialFormula):
                read |= mask(*(name + "'" for name in unmask(read)))
            if read & live:
                raise Refused(f"{show(atom)} reads {unmask(read & live)[0]}, {reason}")

        for inner in atoms(atom):
            tabulate(notes, check, [inner])
            forbid_hidden(notes, inner, live)
        return atom

    map_free(node, variables, visit)


def unify(notes: Notes, first: Node, second: Node) -> None:
    """The side condition that two formulas or programs are the same."""
    if first != second:
        raise Refused(f"{show(first)} and {show(second)} differ")
    pending = [(first, second)]
    while pending:
        a, b = pending.pop()
        if a is b:
            continue
        if not isinstance(a, ATOMS):
            pending.extend(zip(a.parts, b.parts, strict=True))
        elif a.tag is not None or b.tag is not None:
            _unify_occurrences(notes, a, b)


def _unify_occurrences(notes: Notes, a: Node, b: Node) -> None:
    first, second = tag_of(a), tag_of(b)
    notes.add("relies_on", first.flows | second.flows)
    if first.label is None or second.label is None or isinstance(a, Bool):
        notes.add("relies_on", [first.label, second.label])
        return
    labels = first.label, second.label
    if first.label != second.label:
        notes.add("matches", [first.label], second.label)
    # A removed atom is `true`, but what was derived from one stays sealed.
    if first.shadows or second.shadows or (isinstance(a, Sealed) and first.label != second.label):
        notes.add("clash", labels, REMOVE)
    offered = frozenset().union(*first.variants, *second.variants)
    for level in {level for label, level in offered if label in labels}:
        choices = frozenset((label, level) for label in labels)
        if variant(a, choices) != variant(b, choices):
            notes.add("clash", labels, level)
