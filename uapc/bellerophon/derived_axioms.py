"""The axioms that scripts name and the kernel lacks, derived from its rules."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from uapc import kernel
from uapc.check.rules.odes import ode_of
from uapc.check.rules.sequent import expect
from uapc.check.terms import NEGATED, Box, Cmp, Diamond, Formula, Loop, Modality, Not
from uapc.kernel import Goal, Refused
from uapc.tactics import laws
from uapc.tactics.first_order import decide_around_modalities
from uapc.tactics.laws import Law, Link
from uapc.tactics.rewriting import replace_formula
from uapc.tactics.shapes import Path, invented, part_at

Direction = Callable[[Goal, int, Path], Goal]


class Derived(NamedTuple):
    forward: Direction
    backward: Direction


def _by_law(law: Law) -> Derived:
    return Derived(partial(laws.follow, law=law), partial(laws.follow, law=laws.converse(law)))


def _comparison(formula: Formula, op: str) -> Cmp:
    if not isinstance(formula, Cmp) or formula.op != op:
        raise Refused(f"expected a comparison with {op}")
    return formula


def _negated_comparison(op: str) -> Derived:
    def forward(goal: Goal, at: int, path: Path) -> Goal:
        _comparison(expect(part_at(goal.sequent, at, path), Not, "a negation").body, op)
        return laws.negate(goal, at, path)

    def backward(goal: Goal, at: int, path: Path) -> Goal:
        atom = _comparison(part_at(goal.sequent, at, path), NEGATED[op])
        return laws.restate(goal, at, path, Not(Cmp(op, atom.left, atom.right)))

    return Derived(forward, backward)


def _turn_around(op: str, other: str, goal: Goal, at: int, path: Path) -> Goal:
    atom = _comparison(part_at(goal.sequent, at, path), op)
    return laws.restate(goal, at, path, Cmp(other, atom.right, atom.left))


def _turned(op: str, other: str) -> Derived:
    return Derived(partial(_turn_around, op, other), partial(_turn_around, other, op))


_IN_DOMAIN: Law = (
    Link((), "diamond", True),
    Link((0,), "ode_weaken"),
    Link((0, 1), "test", True),
    *laws.below((0, 1), laws.converse(laws.NOT_DIAMOND)),
    Link((0, 1, 0), "test_diamond"),
    Link((), "diamond"),
)
"""`<ode & Q>P` to `<ode & Q>(Q & P)`."""


def _loop_at(goal: Goal, at: int, path: Path, kind: type[Modality]) -> Any:
    formula = expect(part_at(goal.sequent, at, path), kind, f"a {kind.__name__.lower()}")
    expect(formula.program, Loop, "a loop")
    return formula


def _merge_loops(kind: type[Modality], merge: bool, goal: Goal, at: int, path: Path) -> Goal:
    """Between `[a*][a*]P` and `[a*]P`, or the same with diamonds."""
    outer = _loop_at(goal, at, path, kind)
    once = _loop_at(goal, at, (*path, 1), kind) if merge else outer
    if once.program != outer.program:
        raise Refused("the two loops differ")
    goal, reason = replace_formula(
        goal, at, path, invented(once if merge else kind(once.program, once)), context=False
    )
    for case in [reason] if reason.sequent.left else reason.apply(kernel.equiv_right(1)):
        _show_merged(case, once)
    return goal


def _show_merged(goal: Goal, once: Modality) -> None:
    """Close `A ==> B`, of which one is `once` and the other has its loop twice."""
    is_box = isinstance(once, Box)
    iterate = "iterate" if is_box else "iterate_diamond"
    twice = 1 if goal.sequent[-1] == once else -1
    if (twice < 0) == is_box:
        decide_around_modalities(goal.apply(kernel.axiom(twice, (), iterate))[0])
        return
    if not is_box:
        (goal,) = goal.apply(kernel.axiom(-1, (), "diamond", backward=True))
        (goal,) = goal.apply(kernel.not_left(-1))
    invariant = invented(once if is_box else Not(once))
    start, end, step = goal.apply(kernel.loop(len(goal.sequent.right), invariant))
    (step,) = step.apply(kernel.axiom(-1, () if is_box else (0,), iterate))
    if not is_box:
        (step,) = step.apply(kernel.axiom(-1, (0, 1), "diamond", backward=True))
    for premise in (start, end, step):
        decide_around_modalities(premise)


def _merging(kind: type[Modality]) -> Derived:
    return Derived(partial(_merge_loops, kind, True), partial(_merge_loops, kind, False))


def close_domain_modus_ponens(goal: Goal, at: int) -> None:
    """Close by `[ode & Q](Q -> R) -> [ode & R]P -> [ode & Q]P`."""
    (goal,) = goal.apply(kernel.cohide((at,)))
    for _ in range(2):
        (goal,) = goal.apply(kernel.imply_right(1))
    use, show = goal.apply(kernel.dr(1, invented(ode_of(goal.sequent[-2])[0].domain)))
    (show,) = show.apply(kernel.axiom(1, (), "ode_weaken"))
    use.apply(kernel.close_id(-2, 1))
    show.apply(kernel.close_id(-1, 1))


DERIVED: dict[str, Derived] = {
    "not_and": _by_law(laws.NOT_AND),
    "not_or": _by_law(laws.NOT_OR),
    "not_imply": _by_law(laws.NOT_IMPLY),
    "not_all": _by_law(laws.NOT_ALL),
    "not_exists": _by_law(laws.NOT_EXISTS),
    "not_less": _negated_comparison("<"),
    "not_less_equal": _negated_comparison("<="),
    "not_greater": _negated_comparison(">"),
    "not_greater_equal": _negated_comparison(">="),
    "not_equal": _negated_comparison("="),
    "not_not_equal": _negated_comparison("!="),
    "equal_commute": _turned("=", "="),
    "dual_negated": _by_law((Link((), "dual"), Link((), "diamond", True))),
    "dual_diamond_negated": _by_law((Link((), "dual_diamond"), Link((), "box", True))),
    "box_by_diamond": _by_law((Link((), "box", True),)),
    "diamond_by_box": _by_law((Link((), "diamond", True),)),
    "ode_weaken_diamond": _by_law(_IN_DOMAIN),
    "merge": _merging(Box),
    "merge_diamond": _merging(Diamond),
}
