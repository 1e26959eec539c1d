"""What each level does to an atom. `rules/lattice.lp` orders the levels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

from uapc.analysis.labels.tags import ID, REMOVE, tag_of, variant
from uapc.analysis.results import Atom, Mutation
from uapc.syntax.printer import show
from uapc.syntax.trees import (
    ODE,
    TRUE,
    ZERO,
    Assign,
    Cmp,
    Equation,
    Formula,
    Node,
    Statement,
    Tag,
    Term,
    Test,
    Var,
)
from uapc.syntax.variables import N, with_parts

__all__ = ["ID", "REMOVE", "TERM"]

TERM = "term"
_RELATIONS = {"ge": ">=", "le": "<="}
_IMPLIES = {(">", ">="), ("<", "<="), ("=", ">="), ("=", "<=")}
_DEFAULTS = {">": ("ge",), "<": ("le",), "=": ("ge", "le")}


def name_of(level: str) -> str:
    """The name that users see: `id`, `G` or `R`."""
    return {ID: "id", REMOVE: "R"}.get(level, "G")


def highest_first(level: str) -> tuple[bool, bool, str]:
    return level != REMOVE, level == ID, level


def highest(levels: Iterable[str]) -> str:
    """The top of the levels that a set admits for one label."""
    return min(levels, key=highest_first, default=ID)


def mutation_of(atom: Atom, admitted: Set[str]) -> Mutation:
    """An atom at the highest of some levels, as replay takes it; id if that changes nothing."""
    top = highest(admitted)
    top = top if top in atom.options else ID
    return Mutation(atom.label, name_of(top), atom.options.get(top, atom.text), top)


def generalisations(atom: Node, term: Term | None = None) -> dict[str, Node]:
    """The forms of G that change an atom: its defaults, or the one with the user's term."""
    found: dict[str, Node] = {}
    if term is None and isinstance(atom, Cmp):
        for level in _DEFAULTS.get(atom.op, ()):
            found[level] = Cmp(_RELATIONS[level], atom.left, atom.right)
    elif term is not None and isinstance(atom, Cmp):
        found[TERM] = Cmp("<=" if atom.op[0] == "<" else ">=", atom.left, term)
    elif term is not None and isinstance(atom, Assign):
        found[TERM] = Assign(atom.var, term)
    return {level: form for level, form in found.items() if form != atom}


def follows(atom: Node, form: Node) -> bool:
    """Whether an atom plainly implies another form of it."""
    if isinstance(atom, Cmp) and isinstance(form, Cmp) and (atom.op, form.op) in _IMPLIES:
        return atom.parts == form.parts
    return form in (atom, TRUE)


def takes_term(atom: Node) -> bool:
    return isinstance(atom, Assign) or (isinstance(atom, Cmp) and atom.op != "!=")


def labelled(atom: N, label: str, forms: dict[str, Node]) -> N:
    variants = {frozenset({(label, level)}): form for level, form in forms.items()}
    # Without an assignment, its variable keeps the value it had.
    overwrites = isinstance(atom, Statement) and not isinstance(atom, Equation)
    hidden = {str(atom.head): frozenset({label})} if overwrites else {}
    return atom.retag(Tag(label, variants, hidden=hidden))


def label_of(atom: Node) -> str:
    """The label of an occurrence; empty if it has none."""
    return tag_of(atom).label or ""


def at_level(atom: Node, level: str) -> Node:
    """A labelled atom at a level, without its label. A removed statement is an idle one."""
    if level != REMOVE:
        form: Node = variant(atom, frozenset({(label_of(atom), level)}))
        return form.retag(None)
    if isinstance(atom, Equation):
        return Equation(atom.var, ZERO)
    return Assign(atom.var, Var(atom.var)) if isinstance(atom, Statement) else TRUE


def text_of(atom: Node, level: str = ID) -> str:
    if level == REMOVE and isinstance(atom, Statement) and not isinstance(atom, Equation):
        return "?true"
    return show(at_level(atom, level)).rstrip(";")


def mutated(
    problem: Formula, level_of: Mapping[str, str], forms: Mapping[str, Node] | None = None
) -> Formula:
    """The instance as users see it: a removed assignment is `?true`, and an equation is gone.

    Labels without a level stay at id. `forms` gives some labels an atom outright.
    """

    def level(node: Node) -> str:
        return level_of.get(label_of(node), ID)

    def go(node: Any) -> Any:
        if node.tag is not None:
            if forms and label_of(node) in forms:
                return forms[label_of(node)]
            gone = isinstance(node, Statement) and level(node) == REMOVE
            return Test(TRUE) if gone else at_level(node, level(node))
        if isinstance(node, ODE):
            kept = tuple(go(e) for e in node.equations if level(e) != REMOVE)
            return ODE(kept, go(node.domain)) if kept else Test(go(node.domain))
        return with_parts(node, [go(part) for part in node.parts])

    result: Formula = go(problem)
    return result
