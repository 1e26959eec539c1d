"""`transform` and `edit`: a new formula in the place of an old one, if automation sees why."""

from __future__ import annotations

from typing import Any

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.auto.automation import Auto
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.library.equations import is_piecewise, name_cases, name_term
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.check.terms import ATOMS, Formula, Func, Node, Term, Var, walk
from uapc.check.variables import replace
from uapc.kernel import Goal, Refused, Sequent
from uapc.tactics.basics import attempt, constant_positions, new_name
from uapc.tactics.rewriting import replace_formula
from uapc.tactics.shapes import Path, invented, is_modal, part_at

_PART_SECONDS = 1.0


@tactic("transform", "_", 1, inner=True)
def transform(use: Use) -> Results:
    return [_transform(use, use.goal, _wanted(use))]


@tactic("transformEquality", "_", 1, inner=True)
def transform_by_equation(use: Use) -> Results:
    scratch = Goal(Sequent((use.formula(),), (use.target,)))
    (rewritten,) = scratch.apply(kernel.use_equation(-1, 1))
    return [_transform(use, use.goal, invented(rewritten.sequent[1]))]


@tactic("edit", "_", 1, inner=True)
def edit(use: Use) -> Results:
    """`abbrv(e,z)` names a term, and `expand(abs(e))` also assumes its cases."""
    goal = use.goal
    wanted = _wanted(use)
    plain = without_marks(wanted, use.reader)
    while mark := _innermost_mark(wanted, use.reader):
        term = mark.args[0]
        if mark.name == "abbrv":
            name = Var(_given_name(mark) or new_name("abbrv", goal.sequent, wanted.names))
            goal = name_term(goal, term, name.name, use.view)
        elif isinstance(term, Func) and is_piecewise(term) and len(mark.args) == 1:
            goal, name = name_cases(goal, term, use.view)
        else:
            raise Refused("expand takes a call of abs, min or max")
        wanted = replace(wanted, {mark: name})
    return [goal if plain == use.target else _transform(use, goal, wanted)]


def without_marks(formula: Formula, reader: Reader) -> Formula:
    """The argument of an `edit`, with e for each `abbrv(e)` and `expand(e)`."""
    while mark := _innermost_mark(formula, reader):
        formula = replace(formula, {mark: mark.args[0]})
    return formula


def _innermost_mark(formula: Formula, reader: Reader) -> Func | None:
    names = {"abbrv", "expand"} - {
        name for name, symbol in reader.scope.symbols.items() if symbol.parameters
    }
    marks = [n for n in walk(formula) if isinstance(n, Func) and n.name in names and n.args]
    inner = (m for m in marks if not any(n in marks for part in m.args for n in walk(part)))
    return min(inner, key=lambda mark: mark.name, default=None)


def _given_name(mark: Func) -> str | None:
    match mark.args[1:]:
        case ():
            return None
        case (Var(name=name) | Func(name=name, args=()),):
            return name
    raise Refused("abbrv takes a term and a variable")


def _wanted(use: Use) -> Formula:
    """The new formula. At the position of a term, the script gives only that term."""
    if not use.term_path:
        return use.formula()
    atom: Formula = invented(_with_part(use.target, use.term_path, use.term()))
    return atom


def _with_part(node: Node, path: Path, term: Term) -> Any:
    if not path:
        return term
    parts = list(node.parts)
    parts[path[0]] = _with_part(parts[path[0]], path[1:], term)
    return node.rebuild(parts)


def _transform(use: Use, start: Goal, new: Formula) -> Goal:
    """The smallest part that differs is tried first, since the rest then keeps its labels."""
    path, old = use.path, part_at(start.sequent, use.at, use.path)
    if old == new:
        return start
    # Arithmetic can justify a change under a modality only if it is asked about that part alone.
    while is_modal(old) and (index := _only_difference(old, new)) is not None:
        path, old, new = (*path, index), old.parts[index], new.parts[index]
    inner, old_part, new_part = path, old, new
    while (
        not use.view.is_folded(old_part)
        and (index := _only_difference(old_part, new_part)) is not None
    ):
        inner, old_part, new_part = (*inner, index), old_part.parts[index], new_part.parts[index]
    if inner != path:
        goal, reason = _replace(use, start, inner, new_part)
        if attempt(reason, Auto().close, _PART_SECONDS):
            return goal
    if use.view.masked:
        goal, reason = _replace(use, start, path, new)
        if attempt(reason, Auto().close, deadline.remaining() / 2):
            return goal
    goal, reason = replace_formula(start, use.at, path, new)
    Auto().close(reason)
    return goal


def _replace(use: Use, goal: Goal, path: Path, new: Formula) -> tuple[Goal, ...]:
    """Put in the new formula, justified only by the formulas that `using` leaves visible."""
    sequent, place = goal.sequent, goal.sequent.place(use.at, path)
    if not place.polarity:
        return replace_formula(goal, use.at, path, new)
    constant = constant_positions(sequent, use.at, place.bound)
    keep = tuple(at for at in constant if not use.view.is_masked(sequent[at]))
    return goal.apply(kernel.monotone(use.at, path, new, keep))


def _only_difference(old: Node, new: Node) -> int | None:
    if isinstance(old, ATOMS) or (type(old), old.head) != (type(new), new.head):
        return None
    pairs = enumerate(zip(old.parts, new.parts, strict=True))
    differing = [index for index, (first, second) in pairs if first != second]
    if len(differing) == 1 and isinstance(old.parts[differing[0]], Formula):
        return differing[0]
    return None
