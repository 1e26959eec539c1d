"""The kernel's operations on labelled formulas.

A rule is written for the formula as it stands. `Tracking` repeats each of its operations for every
variant of a labelled occurrence, and notes what stands where. None of this is trusted.

A removed assignment counts as `x:=x` and a removed equation as `x'=0`, so every mutation of a
formula binds the same variables. Only what it reads can differ, and `Tag.hidden` bounds that.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace as changed
from functools import partial
from typing import Any

from uapc.analysis.labels.notes import Notes, Place
from uapc.analysis.labels.variants import (
    AS_WRITTEN,
    merge_hidden,
    sources,
    tabulate,
    variants_from,
)
from uapc.analysis.tags import REMOVE, Choices, Tag, tag_of, variant
from uapc.check.arithmetic.polynomials import generators
from uapc.check.errors import Refused
from uapc.check.rules.operations import Operations, holders
from uapc.check.terms import (
    ATOMS,
    FALSE,
    ZERO,
    Assign,
    AssignAny,
    BinOp,
    Bool,
    Equation,
    Formula,
    Func,
    Interpreted,
    Node,
    Sealed,
    Statement,
    Term,
    Var,
    atoms,
    mask,
    unmask,
)
from uapc.check.variables import N, primes, reads
from uapc.kernel.operations import Searching

_PLAIN = Operations()
_PLACES = {
    "which does not keep its value": "context",
    "which must be a new variable": "new",
    "a differential symbol": "primes",
    "inside a differential": "differential",
}
"""The side conditions that many rules share, by the kernel's words. A rule's own is its `scope`."""


class Tracking(Searching):
    """The operations of one step. `steps.py` sets the fields for the rules that need them."""

    def __init__(self, notes: Notes | None = None, rule: str = "") -> None:
        self.notes, self._rule = Notes() if notes is None else notes, rule
        self.differentiated = 0
        """The variables whose differential symbols `from_atom` may bring in."""
        self.higher_derivatives = False
        """Whether `along` also uses the equations of the variables that other equations read."""
        self.time = 0
        """The variable for time in a `solution`."""

    def place(self, name: str, *nodes: Node, over: int = 0) -> None:
        """Note that the atoms of some nodes stand in a place of the rule."""
        self.notes.put(Place(self._rule, name, over), (a for node in nodes for a in atoms(node)))

    def same(self, first: Node, second: Node) -> None:
        super().same(first, second)
        pending = [(first, second)]
        while pending:
            a, b = pending.pop()
            if a is b:
                continue
            if not isinstance(a, ATOMS):
                pending.extend(zip(a.parts, b.parts, strict=True))
            elif a.tag is not None or b.tag is not None:
                _note_match(self.notes, a, b)

    def unread_in_atom(self, atom: Node, variables: int, reason: str) -> None:
        super().unread_in_atom(atom, variables, reason)
        if atom.tag is None or not atom.names & variables:
            return
        self.place(_PLACES.get(reason, "scope"), atom, over=variables)
        # The facts say what one level brings into an occurrence, but not what several do together.
        reading = [key for key, form in atom.tag.variants.items() if reads(form) & variables]
        for choices in reading:
            if len(choices) > 1 and not any(fewer < choices for fewer in reading):
                self.notes.facts.update(("misfit", *choice) for choice in choices)

    def substitute_in_atom(self, atom: Node, source: Assign, bound: int) -> Node:
        if atom.tag is None and source.tag is None:
            return super().substitute_in_atom(atom, source, bound)
        notes, variable, tag, origin = self.notes, mask(source.var), tag_of(atom), tag_of(source)
        hidden = dict(tag.hidden)
        exposed = hidden.pop(source.var, frozenset())
        if exposed:
            possible = mask(*origin.hidden) | _all_reads([source])
            hidden = merge_hidden([hidden, dict.fromkeys(unmask(possible), exposed)])
            if (variable | possible) & bound:
                self.place("under_binder", atom, over=variable)
        stopped = isinstance(atom, Statement) and tag.label in exposed
        if stopped:
            notes.add("stops_at", [tag.label])
        tag = changed(tag, hidden=hidden, shadows=tag.shadows or stopped)
        versions = [v for v in (atom, *tag.variants.values()) if reads(v) & variable]
        if not versions:
            return atom.retag(tag) if exposed else atom
        notes.add("substitutes", [origin.label])
        if source.names & bound:
            self.place("value", source, over=source.names & bound)
        if source.term == Var(source.var) and (variable & bound or primes(atom.names)):
            self.place("idle_value", source)
        results = tabulate(notes, partial(_PLAIN.substitute_in_atom, bound=bound), [atom, source])
        fragile = tag.fragile | origin.fragile
        if any(_is_fragile(part, variable) for v in versions for part in holders(v, variable)):
            fragile |= sources(source)
        hidden = merge_hidden([hidden, origin.hidden])
        flows = tag.flows | sources(source)
        variants = variants_from(results)
        tag = changed(tag, variants=variants, flows=flows, hidden=hidden, fragile=fragile)
        written: Node = results[AS_WRITTEN]
        return written.retag(tag)

    def replace_in_atom(self, atom: Node, old: Term, new: Term, bound: int) -> Node:
        result, involved = super().replace_in_atom(atom, old, new, bound), old.names | new.names
        if (tag := result.tag) is None:
            return result
        # A removed statement is `x:=x` or `x'=0`, in which the term may be found as well.
        if isinstance(atom, Statement):
            idle = ZERO if isinstance(atom, Equation) else Var(atom.var)
            if tag.shadows or old == idle:
                self.place("rewritten_write", atom)
        if not tag.flows:
            return result
        # Without one of its flows the atom may match elsewhere, and then read either term.
        if involved & bound:
            self.place("rewritten_under_binder", atom)
        hidden = merge_hidden([tag.hidden, dict.fromkeys(unmask(involved), tag.flows)])
        return result.retag(changed(tag, hidden=hidden))

    def swap_in_node(self, node: Node, other: Mapping[str, str], go: Callable[[Any], Any]) -> Node:
        result = super().swap_in_node(node, other, go)
        if (tag := node.tag) is None:
            return result
        if isinstance(node, Statement) and node.var in other:
            self.notes.add("renames", [tag.label])
        variants = {choices: go(version) for choices, version in tag.variants.items()}
        hidden = {other.get(name, name): labels for name, labels in tag.hidden.items()}
        return result.retag(changed(tag, variants=variants, hidden=hidden))

    def exact(self, node: N) -> N:
        self.place("text", node)
        return node

    def check(self, test: Callable[[Any], object], atom: Node) -> None:
        tabulate(self.notes, test, [atom])

    def map_terms(self, compute: Callable[[Any], Node], atom: Node) -> Node:
        if atom.tag is None:
            return super().map_terms(compute, atom)
        results = tabulate(self.notes, partial(_PLAIN.map_terms, compute), [atom])
        written: Node = results[AS_WRITTEN]
        return written.retag(changed(atom.tag, variants=variants_from(results)))

    def assign_to(self, var: str, statement: Assign | AssignAny | Equation) -> Statement:
        result = super().assign_to(var, statement)
        if (tag := statement.tag) is None:
            return result
        variants = {key: _PLAIN.assign_to(var, version) for key, version in tag.variants.items()}
        return result.retag(changed(tag, variants=variants, shadows=True))

    def equate_to(self, var: str, statement: Assign) -> Formula:
        """The equation is no occurrence of the assignment, which only flows into it."""
        result = super().equate_to(var, statement)
        if (tag := statement.tag) is None:
            return result
        self.notes.add("substitutes", [tag.label])
        variants = {key: _PLAIN.equate_to(var, version) for key, version in tag.variants.items()}
        return result.retag(Tag(None, variants, sources(statement), tag.hidden, tag.fragile))

    def _tabulate_from_atom(
        self, compute: Callable[..., Formula], inputs: Sequence[Node], seal: bool
    ) -> tuple[Formula, dict[Choices, Any], bool]:
        """The result as written, its variants, and whether it is dual."""

        def one(subject: Node, *others: Node) -> Formula:
            bare = subject if subject.tag is None else subject.retag(None)
            return _PLAIN.from_atom(compute, bare, *others, seal=seal)

        results = tabulate(self.notes, one, inputs)
        (atom, *statements), dual = inputs, False
        if tag_of(atom).dual:
            try:
                dual = compute(FALSE, *statements) == FALSE
            except Refused:
                self.notes.add("misfit", [tag_of(atom).label], REMOVE)
        return results[AS_WRITTEN], variants_from(results), dual

    def from_atom(
        self, compute: Callable[..., Formula], atom: Node, *statements: Node, seal: bool = True
    ) -> Formula:
        """A new occurrence of the atom, into which the statements flow.

        A removed atom is a truth value. `compute` must give that one for it, or else `true`.
        """
        inputs = [atom, *statements]
        result, variants, dual = self._tabulate_from_atom(compute, inputs, seal)
        tags = [node.tag for node in inputs if node.tag is not None]
        if not tags:
            return result
        flows = tag_of(atom).flows.union(*(sources(statement) for statement in statements))
        hidden = merge_hidden(tag.hidden for tag in tags)
        # Simplification may have dropped variables that come back when a flow is removed.
        primed = mask(*(name + "'" for name in unmask(atom.names & self.differentiated)))
        for name in unmask(primed | _all_reads(inputs)) if flows else ():
            hidden[name] = hidden.get(name, frozenset()) | flows
        fragile = frozenset().union(*(tag.fragile for tag in tags))
        return result.retag(Tag(tag_of(atom).label, variants, flows, hidden, fragile, dual=dual))

    def condition(self, compute: Callable[[Any], Formula], atom: Node) -> Formula:
        """It has no flows: the rule must see to it that removing one only weakens the result."""
        result, variants, dual = self._tabulate_from_atom(compute, [atom], seal=True)
        if atom.tag is None:
            return result
        label = atom.tag.label
        return result.retag(
            Tag(label, _own_variants(self.notes, label, result, variants), dual=dual)
        )

    def along(
        self,
        compute: Callable[[Any, Mapping[str, Term]], Formula],
        atom: Node,
        equations: Sequence[Equation],
    ) -> Formula:
        """Only the equations that can reach the atom flow into the result."""
        wanted, before = atom.names, None
        while wanted != before:
            before, reaching = wanted, [e for e in equations if mask(e.var) & wanted]
            for equation in reaching if self.higher_derivatives else ():
                wanted |= equation.names
        self.notes.add("substitutes", [tag_of(equation).label for equation in reaching])
        return super().along(compute, atom, reaching)

    def solution(
        self, compute: Callable[[Sequence[Equation]], Mapping[str, Term]], system: list[Equation]
    ) -> list[Assign]:
        """Each assignment is an occurrence of its equation, and those that it reads flow in."""
        solutions = tabulate(self.notes, lambda *versions: compute(versions), system)
        feeders: dict[str, list[Equation]] = {}
        assignments = []
        for equation in system:
            var, own, read = equation.var, tag_of(equation), _all_reads([equation])
            direct = [other for other in system if mask(other.var) & read and other.var in feeders]
            feeders[var] = list({e.var: e for d in direct for e in (d, *feeders[d.var])}.values())
            self.notes.add("substitutes", [tag_of(feeder).label for feeder in direct])
            involved = [equation, *feeders[var]]
            tag = None
            if any(e.tag is not None for e in involved):
                flows = own.flows.union(*(sources(feeder) for feeder in feeders[var]))
                names = self.time
                for e in involved:
                    names |= e.names & ~mask(e.var + "'")
                removed = {var: frozenset([own.label])} if own.label else {}
                exposed = dict.fromkeys(unmask(names) if flows else (), flows)
                variants = {key: Assign(var, found[var]) for key, found in solutions.items() if key}
                tag = Tag(
                    own.label, variants, flows, merge_hidden([removed, exposed]), shadows=True
                )
            assignments.append(Assign(var, solutions[AS_WRITTEN][var], tag=tag))
        return assignments


def _is_fragile(node: Node, variable: int) -> bool:
    """Whether the variable decides where a term is singular, or whether it is a polynomial."""
    if isinstance(node, Func):
        return node.name == "sqrt"
    if isinstance(node, Interpreted):
        return True
    if not isinstance(node, BinOp) or node.op not in "/^":
        return False
    return bool(node.right.names & variable) or (node.op == "^" and generators([node]) == [node])


def _own_variants(
    notes: Notes, label: str | None, written: Node, variants: Mapping[Choices, Any]
) -> dict[Choices, Any]:
    """The variants of one label. A user's term in a flow is a misfit if it makes a difference."""
    own = {choices: form for choices, form in variants.items() if set(dict(choices)) == {label}}
    for choices, form in variants.items():
        mine = frozenset(choice for choice in choices if choice[0] == label)
        if form != own.get(mine, written):
            for flow, level in choices - mine:
                notes.add("misfit", [flow], level)
    return own


def _all_reads(nodes: Iterable[Node]) -> int:
    found = 0
    for node in nodes:
        for version in (node, *tag_of(node).variants.values()):
            found |= reads(version)
    return found


def _note_match(notes: Notes, a: Node, b: Node) -> None:
    first, second = tag_of(a), tag_of(b)
    labels, apart = (first.label, second.label), first.label != second.label
    fixed = None in labels or isinstance(a, Bool)
    rewritten = first.flows or second.flows or first.shadows or second.shadows
    if fixed or rewritten or (apart and isinstance(a, Sealed)):
        notes.pairs.append((a, b))
    if fixed:
        return
    if apart:
        notes.add("matches", [first.label], str(second.label))
    if first.dual != second.dual:
        notes.add("differs", labels, REMOVE)
    offered = frozenset().union(*first.variants, *second.variants)
    for level in {level for label, level in offered if label in labels}:
        choices = frozenset((str(label), level) for label in labels)
        if variant(a, choices) != variant(b, choices):
            notes.add("differs", labels, level)
