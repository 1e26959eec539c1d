"""Substitution and renaming, over every variant of every occurrence."""

from __future__ import annotations

from dataclasses import replace as changed
from typing import Any

from uapc.arithmetic.polynomials import generators
from uapc.kernel.occurrences import (
    AS_WRITTEN,
    REMOVE,
    Notes,
    forbid_hidden,
    merge_hidden,
    require_unread,
    sources,
    tabulate,
    tag_of,
    variants_from,
)
from uapc.kernel.sequent import Refused, Sequent
from uapc.syntax.printer import show
from uapc.syntax.trees import (
    ODE,
    ZERO,
    Assign,
    BinOp,
    Differential,
    DifferentialFormula,
    Equation,
    Formula,
    Func,
    Loop,
    Node,
    Quantifier,
    Statement,
    Tag,
    Term,
    Var,
    atoms,
    mask,
    unmask,
    walk,
)
from uapc.syntax.variables import EVERY_VARIABLE, N, map_free, reads, replace, with_parts

Renaming = tuple[tuple[str, str], ...]


def _holders(atom: Node, variable: int) -> list[Node]:
    """The subtrees of an atom that mention a variable."""
    pending, found = list(atom.parts), {}
    while pending:
        node = pending.pop()
        if node.names & variable and id(node) not in found:
            found[id(node)] = node
            pending.extend(node.parts)
    return list(found.values())


def _is_fragile(node: Node, variable: int) -> bool:
    """Whether the variable decides where a term is singular, or whether it is a polynomial."""
    if isinstance(node, Func):
        return node.name == "sqrt"
    if not isinstance(node, BinOp) or node.op not in "/^":
        return False
    return bool(node.right.names & variable) or (node.op == "^" and generators([node]) == [node])


def substitute(notes: Notes, formula: N, source: Assign) -> N:
    """Put the right side of an assignment for every free occurrence of its variable."""
    name, variable, origin = source.var, mask(source.var), tag_of(source)
    possible = mask(*origin.hidden)
    for version in (source, *origin.variants.values()):
        possible |= version.term.names

    def visit(atom: Any, _live: int, bound: int) -> Node:
        if isinstance(atom, DifferentialFormula):
            require_unread(notes, atom, variable, "inside a differential")
            return atom

        def one(version: Any, assignment: Assign) -> Node:
            if not reads(version) & variable:
                return version  # type: ignore[no-any-return]
            captured = (variable | assignment.term.names) & bound
            if captured:
                raise Refused(f"{unmask(captured)[0]} may be bound in {show(version)}")
            if any(isinstance(part, Differential) for part in _holders(version, variable)):
                raise Refused(f"{name} occurs inside a differential in {show(version)}")
            parts = [replace(part, {Var(name): assignment.term}) for part in version.parts]
            return version.rebuild(parts)  # type: ignore[no-any-return]

        if atom.tag is None and source.tag is None:
            return one(atom, source)
        tag = tag_of(atom)
        hidden = dict(tag.hidden)
        exposed = hidden.pop(name, frozenset())
        if exposed:
            hidden = merge_hidden([hidden, dict.fromkeys(unmask(possible), exposed)])
            if (variable | possible) & bound:
                notes.add("clash", exposed, REMOVE)
        stopped = isinstance(atom, Statement) and tag.label in exposed
        if stopped:
            notes.add("stops_at", [tag.label])
        tag = changed(tag, hidden=hidden, shadows=tag.shadows or stopped)
        versions = [v for v in (atom, *tag.variants.values()) if reads(v) & variable]
        if not versions:
            return atom.retag(tag) if exposed else atom  # type: ignore[no-any-return]
        notes.add("substitutes", [origin.label])
        forbid_hidden(notes, source, bound)
        results = tabulate(notes, one, [atom, source])
        fragile = tag.fragile | origin.fragile
        if any(_is_fragile(part, variable) for v in versions for part in _holders(v, variable)):
            fragile |= sources(source)
        hidden = merge_hidden([hidden, origin.hidden])
        flows = tag.flows | sources(source)
        tag = Tag(tag.label, variants_from(results), flows, hidden, fragile, tag.shadows)
        return results[AS_WRITTEN].retag(tag)  # type: ignore[no-any-return]

    return map_free(formula, variable, visit, lambda hint: replace(hint, {Var(name): source.term}))


def put_term(node: N, old: Term, new: Term) -> N:
    """Put one term for another, except inside a differential, which is about more than values."""
    closed = {part: part for part in walk(node) if isinstance(part, Differential)}
    return replace(node, {**closed, old: new})


def replace_term(notes: Notes, formula: Formula, old: Term, new: Term, valid: bool) -> Formula:
    """Put one term for an equal one where neither is bound; everywhere if that is `valid`."""
    involved = old.names | new.names

    def one(version: Node) -> Node:
        return with_parts(version, [put_term(part, old, new) for part in version.parts])

    def visit(atom: Any, _live: int, bound: int) -> Any:
        if isinstance(atom, DifferentialFormula) or (involved & bound and not valid):
            return atom
        results, tag = tabulate(notes, one, [atom]), atom.tag
        if tag is None:
            return results[AS_WRITTEN]
        # A removed statement is `x:=x` or `x'=0`, in which the term may be found as well.
        if isinstance(atom, Statement):
            idle = ZERO if isinstance(atom, Equation) else Var(atom.var)
            if tag.shadows or old == idle:
                notes.add("relies_on", [tag.label])
        # Without one of its flows the atom may match elsewhere, and then read either term.
        if involved & bound:
            notes.add("relies_on", tag.flows)
        hidden = dict.fromkeys(unmask(involved) if tag.flows else (), tag.flows)
        hidden = merge_hidden([tag.hidden, hidden])
        return results[AS_WRITTEN].retag(
            changed(tag, variants=variants_from(results), hidden=hidden)
        )

    return map_free(formula, EVERY_VARIABLE, visit)


def _partners(pairs: Renaming) -> dict[str, str]:
    other: dict[str, str] = {}
    for first, second in pairs:
        if first == second or "'" in first + second or first in other or second in other:
            raise Refused(f"{first} cannot be renamed to {second}")
        other |= {first: second, second: first, first + "'": second + "'"}
        other[second + "'"] = first + "'"
    return other


def swap(notes: Notes, root: N, pairs: Renaming) -> N:
    """Uniform renaming: exchange the two variables of each pair, and their differential symbols."""
    other = _partners(pairs)
    affected = mask(*other)
    done: dict[int, Any] = {}

    def go(node: Any) -> Any:
        if not node.names & affected:
            return node
        if id(node) not in done:
            done[id(node)] = build(node, [go(part) for part in node.parts])
        return done[id(node)]

    def build(node: Any, parts: list[Any]) -> Any:
        tag = node.tag and changed(
            node.tag,
            variants={choices: go(version) for choices, version in node.tag.variants.items()},
            hidden={other.get(name, name): labels for name, labels in node.tag.hidden.items()},
        )
        if isinstance(node, Var):
            return Var(other[node.name], origin=node.origin)
        if isinstance(node, Statement | Quantifier):
            if tag and node.var in other:
                notes.add("renames", [tag.label])
            return type(node)(other.get(node.var, node.var), *parts, origin=node.origin, tag=tag)
        if isinstance(node, Loop):
            return Loop(parts[0], tuple(go(hint) for hint in node.invariants), origin=node.origin)
        if isinstance(node, ODE):
            invariants = tuple(go(hint) for hint in node.invariants)
            return ODE(tuple(parts[:-1]), parts[-1], invariants, origin=node.origin)
        return node.rebuild(parts).retag(tag) if tag else node.rebuild(parts)

    result: N = go(root)
    return result


def swap_sequent(notes: Notes, goal: Sequent, pairs: Renaming) -> Sequent:
    if not pairs:
        return goal
    affected = mask(*_partners(pairs))
    left, right = (
        tuple(swap(notes, f, pairs) if f.names & affected else f for f in side)
        for side in (goal.left, goal.right)
    )
    return Sequent(left, right)


def require_fresh(notes: Notes, nodes: tuple[Node, ...], name: str) -> None:
    """The side condition that a variable and its differential symbol occur nowhere in the nodes."""
    both = mask(name, name + "'")
    if "'" in name or any(node.writes & both for node in nodes):
        raise Refused(f"{name} is not a new variable")
    for node in nodes:
        require_unread(notes, node, both, "which must be a new variable")


def carry(
    notes: Notes, goal: Sequent, at: int, bound: int, keep: tuple[int, ...] | None, old: Renaming
) -> Sequent:
    """The side formulas that still hold after the `bound` variables have changed.

    `keep` lists their positions; None is all but `at`. Each pair in `old` gives a variable a new
    name for its former value. What then still reads a bound variable is refused.
    """
    if keep is not None and at in keep:
        raise Refused("the formula that a rule acts on cannot be kept as its context")
    for _, name in old:
        require_fresh(notes, goal.left + goal.right, name)
    context = swap_sequent(notes, goal.put(at) if keep is None else goal.only(keep), old)
    for formula in context.left + context.right:
        require_unread(notes, formula, bound, "which does not keep its value")
    return context


def note_flow(notes: Notes, formula: Formula, statement: Statement) -> Formula:
    """Record that a statement's variable is read in a formula, without changing any text."""
    variable, label = mask(statement.var), tag_of(statement).label
    if label is None:
        return formula

    def visit(atom: Node, _live: int, _bound: int) -> Node:
        versions = [v for inner in atoms(atom) for v in (inner, *tag_of(inner).variants.values())]
        if not any(reads(version) & variable for version in versions):
            return atom
        notes.add("substitutes", [label])
        if isinstance(atom, DifferentialFormula):
            return atom
        return atom.retag(changed(tag_of(atom), flows=tag_of(atom).flows | {label}))

    return map_free(formula, variable, visit)
