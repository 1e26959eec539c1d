"""An atom at each of its levels. `rules/levels.lp` declares them, and `lattice.lp` orders them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from functools import lru_cache
from typing import Any, NamedTuple

from uapc.analysis.results import Atom, Mutation
from uapc.analysis.tags import ID, REMOVE, Tag, tag_of, variant
from uapc.check.mutation import follows as follows
from uapc.check.mutation import idle
from uapc.check.terms import (
    FALSE,
    NEGATED,
    ODE,
    TRUE,
    Assign,
    AssignAny,
    Bool,
    Cmp,
    Equation,
    Formula,
    Func,
    Node,
    Statement,
    Term,
    Test,
    Var,
)
from uapc.check.variables import N, replace, with_parts
from uapc.syntax.printer import show

__all__ = ["ID", "REMOVE", "TERM"]

TERM = "term"
ANY_VALUE = Func("any value")
"""A labelled proof takes `x:=*` for an assignment of this unknown constant."""


class Turn(NamedTuple):
    """A level turns an atom of one shape into another. A variable stands for any term."""

    level: str
    before: Cmp | Assign
    after: Cmp | Assign | AssignAny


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


def _sides(atom: Cmp | Assign) -> tuple[Term, Term]:
    return (atom.left, atom.right) if isinstance(atom, Cmp) else (Var(atom.var), atom.term)


def _turned(atom: Cmp | Assign, turn: Turn) -> Node | None:
    """Whatever a turn says, the result is an atom of the same class with the same left side."""
    before, after = turn.before, turn.after
    if type(atom) is not type(before) or (isinstance(atom, Cmp) and atom.op != before.head):
        return None
    terms: dict[Term, Term] = {}
    for shape, side in zip(_sides(before), _sides(atom), strict=True):
        if side != (terms.setdefault(shape, side) if isinstance(shape, Var) else shape):
            return None
    if isinstance(after, AssignAny):
        right: Any = ANY_VALUE
    else:
        right = terms.get(after.parts[-1]) or replace(after.parts[-1], terms)
    if isinstance(atom, Cmp):
        return Cmp(str(after.head), atom.left, right)
    return Assign(atom.var, right)


def opposite(atom: Node) -> Node:
    """The comparison that holds where this one does not. Any other atom stays."""
    return Cmp(NEGATED[atom.op], atom.left, atom.right) if isinstance(atom, Cmp) else atom


def generalisations(
    atom: Node,
    turns: Iterable[Turn],
    term: Term | None = None,
    any_value: bool = False,
    dual: bool = False,
) -> dict[str, Node]:
    """The forms of G that change an atom: the declared ones, or the one with the user's term.

    Only with `any_value` can an assignment become `x:=*`. A level acts on the opposite of a `dual`
    atom: `ge` makes `x<0` of `x<=0`, so that `!x<=0` turns from `x>0` into `x>=0`.
    """
    if dual:
        forms = generalisations(opposite(atom), turns, term)
        return {level: opposite(form) for level, form in forms.items()}
    found: dict[str, Node] = {}
    if term is None and isinstance(atom, Cmp | Assign):
        for turn in turns:
            form = _turned(atom, turn)
            if form is not None and (any_value or not chooses_any(form)):
                found.setdefault(turn.level, form)
    elif term is not None and isinstance(atom, Cmp):
        found[TERM] = Cmp("<=" if atom.op[0] == "<" else ">=", atom.left, term)
    elif term is not None and isinstance(atom, Assign):
        found[TERM] = Assign(atom.var, term)
    return {level: form for level, form in found.items() if form != atom}


def chooses_any(form: Node) -> bool:
    """Whether a variant stands for `x:=*`."""
    return isinstance(form, Assign) and form.term == ANY_VALUE


def takes_term(atom: Node) -> bool:
    weakened = opposite(atom) if tag_of(atom).dual else atom
    return isinstance(atom, Assign) or (isinstance(weakened, Cmp) and weakened.op != "!=")


def labelled(atom: N, label: str, forms: dict[str, Node], dual: bool = False) -> N:
    variants = {frozenset({(label, level)}): form for level, form in forms.items()}
    # Without an assignment, its variable keeps the value it had.
    overwrites = isinstance(atom, Statement) and not isinstance(atom, Equation)
    hidden = {str(atom.head): frozenset({label})} if overwrites else {}
    return atom.retag(Tag(label, variants, hidden=hidden, dual=dual))


def label_of(atom: Node) -> str:
    """The label of an occurrence; empty if it has none."""
    return tag_of(atom).label or ""


def truth_for(atom: Node) -> Bool:
    """What takes the place of a labelled formula that is removed."""
    return FALSE if tag_of(atom).dual else TRUE


def at_level(atom: Node, level: str) -> Node:
    """A labelled atom at a level, without its label. A removed statement is an idle one."""
    if level != REMOVE:
        form: Node = variant(atom, frozenset({(label_of(atom), level)}))
        return AssignAny(str(form.head)) if chooses_any(form) else form.retag(None)
    return idle(atom) if isinstance(atom, Statement) else truth_for(atom)


def text_of(atom: Node, level: str = ID) -> str:
    if level == REMOVE and isinstance(atom, Statement) and not isinstance(atom, Equation):
        return "?true"
    return _text(at_level(atom, level))


@lru_cache(maxsize=4096)
def _text(atom: Node) -> str:
    """The hints of a long proof repeat a few atoms many times."""
    return show(atom).rstrip(";")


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
