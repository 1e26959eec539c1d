"""`useLemma` and `useLemmaAt`: other entries, whose proofs become a part of this one."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from uapc import kernel
from uapc.bellerophon.language.folds import View, values_in
from uapc.bellerophon.language.labels import Task
from uapc.bellerophon.library.registry import Lemma, Results, Use, tactic
from uapc.check.rules.sequent import ASSUMPTION
from uapc.check.terms import (
    ATOMS,
    BUILTINS,
    TRUE,
    Cmp,
    Equiv,
    Formula,
    Func,
    Imply,
    Node,
    Or,
    Pred,
    ProgramName,
    Var,
    conjunction,
)
from uapc.check.variables import replace
from uapc.kernel import Goal, Refused, Sequent, Step
from uapc.kernel.rules import ASSUMED
from uapc.syntax.printer import show
from uapc.tactics import steps
from uapc.tactics.first_order import decide
from uapc.tactics.shapes import invented

MISSING = "Lemma "
"""With the name, the label of a goal whose lemma does not exist."""
AVAILABLE = "Lemma available as assumption"

Instantiation = dict[Node, Node]
"""A body for each of some symbols, such as `x+1` for `f(x)`."""


@tactic("useLemma", strings=(1, 2))
def use_lemma(use: Use) -> Results:
    if (lemma := use.lemma(use.text(0))) is None:
        return [Task(use.goal, (MISSING + use.text(0),))]
    goal, claim = use.goal, _claim(lemma)
    if not use.has(1) and _closes(goal, lemma):
        return []
    rest, shown = goal.apply(kernel.cut(claim))
    _show(_last_claim(shown), lemma, {})
    view = _expanded(use.view, rest, lemma).expanding([claim])
    if use.has(1):
        return use.run(use.strings[1], Task(rest, view=view))
    return [Task(rest, (AVAILABLE,), view)]


@tactic("useLemmaAt", "_", (1, 2), inner=True)
def use_lemma_at(use: Use) -> Results:
    """The key, 0 or 1, is the side of the lemma to match. Without one, it is the goal's side."""
    if (lemma := use.lemma(use.text(0))) is None:
        raise Refused(f'there is no lemma "{use.text(0)}"; see --lemmas')
    claim, key = _claim(lemma), use.text(1).strip(".") if use.has(1) else str(int(use.at > 0))
    is_equation = isinstance(claim, Cmp) and claim.op == "="
    if key not in ("0", "1") or not (is_equation or isinstance(claim, Equiv | Imply)):
        raise Refused("expected a side, 0 or 1, of an equivalence, an implication or an equation")
    old = use.target
    for index in use.term_path if is_equation else ():
        old = old.parts[index]
    found = _match(claim.parts[int(key)], old)
    if found is None:
        raise Refused(f"{show(old)} is no instance of {show(claim.parts[int(key)])}")
    instance = _instance(claim, found)
    new = instance.parts[1 - int(key)]
    if is_equation:
        step = kernel.equal_terms(use.at, use.path, Cmp("=", new, invented(old)))
    elif isinstance(claim, Equiv):
        step = kernel.congruence(use.at, use.path, new)
    elif (use.goal.sequent.place(use.at, use.path).polarity == ASSUMPTION) != (key == "0"):
        raise Refused("the implication goes the other way")
    else:
        step = kernel.monotone(use.at, use.path, new)
    rewritten, reason = use.apply(step)
    _by_instance(reason, instance, lemma, found)
    return [Task(rewritten, view=_expanded(use.view, rewritten, lemma).expanding([new]))]


def _claim(lemma: Lemma) -> Formula:
    assert lemma.entry.problem is not None
    return invented(lemma.entry.problem)


def _expanded(view: View, goal: Goal, lemma: Lemma) -> View:
    """Expand the lemma's definitions in the goal, as using a lemma does in KeYmaera X."""
    formulas, before = goal.sequent.left + goal.sequent.right, None
    while view is not before:
        before = view
        for symbol in lemma.entry.scope.symbols.values():
            view = view.expanding(formulas, symbol.name) if symbol.body else view
    return view


def _last_claim(goal: Goal) -> Goal:
    return goal.apply(kernel.cohide((len(goal.sequent.right),)))[0]


def _closes(goal: Goal, lemma: Lemma) -> bool:
    """Close a goal that claims the lemma, or that is an instance of it as one formula."""
    claim, right = _claim(lemma), goal.sequent.right
    if claim in right:
        _show(goal.apply(kernel.cohide((right.index(claim) + 1,)))[0], lemma, {})
        return True
    for whole in _as_formula(goal.sequent):
        if (found := _match(claim, whole)) is not None:
            with suppress(Refused):
                _by_instance(goal, invented(whole), lemma, found)
                return True
            goal.undo()
    return False


def _as_formula(sequent: Sequent) -> list[Formula]:
    if not sequent.right:
        return []
    claimed = sequent.right[-1]
    for formula in reversed(sequent.right[:-1]):
        claimed = Or(formula, claimed)
    whole = Imply(conjunction(sequent.left), claimed)
    return [whole] if sequent.left else [claimed, Imply(TRUE, claimed)]


def _by_instance(goal: Goal, instance: Formula, lemma: Lemma, found: Instantiation) -> None:
    """Close a goal that only arranges the parts of an instance of the lemma in another way."""
    rest, shown = goal.apply(kernel.cut(instance))
    _show(_last_claim(shown), lemma, found)
    given = set(goal.sequent.left + goal.sequent.right)
    given |= set(instance.parts) if isinstance(instance, Equiv) else set()
    pending = [rest]
    while pending:
        goal = pending.pop()
        if not steps.close_by_identity(goal):
            pending += _split(goal, given)


def _split(goal: Goal, whole: set[Formula]) -> tuple[Goal, ...]:
    """One propositional step on a formula that is not to stay whole; else arithmetic."""
    positions = [at for at in goal.sequent.positions() if not isinstance(goal.sequent[at], ATOMS)]
    for at in positions:
        formula = goal.sequent[at]
        if formula not in whole or (isinstance(formula, Equiv) and set(formula.parts) <= whole):
            for rules in steps.STRAIGHT, steps.BRANCHING:
                if premises := steps.connective_step(goal, at, rules):
                    return premises
    decide(goal)
    return ()


def _show(goal: Goal, lemma: Lemma, found: Instantiation) -> None:
    """Close the claim of an instance of a lemma by the steps of its proof."""
    if changed := {head: body for head, body in found.items() if head != body}:
        heads, bodies = tuple(changed), tuple(map(invented, changed.values()))
        (goal,) = goal.apply(kernel.uniform_substitution((), (_claim(lemma),), heads, bodies))

    def apply(goal: Goal, step: Step) -> tuple[Goal, ...]:
        if step.rule not in ("qe", ASSUMED):
            return goal.apply(step)
        decide(goal)
        return ()

    kernel.rerun(goal, lemma.steps, apply)


def _is_symbol(node: Node) -> bool:
    return isinstance(node, Func | Pred | ProgramName) and node.name not in BUILTINS


def _match(pattern: Node, node: Node) -> Instantiation | None:
    """Bodies for the symbols of a pattern that make it a node.

    A symbol takes its body from a place where its arguments are the simplest.
    """
    found: Instantiation = {}
    pending: list[tuple[Any, Any]] = [(pattern, node)]
    applied: list[tuple[Any, Any]] = []
    while pending or applied:
        if not pending:
            applied.sort(key=lambda pair: -_complexity(pair[0]))
            pending += _arguments(*applied.pop(), found)
            continue
        wanted, given = pending.pop()
        if _is_symbol(wanted) and isinstance(wanted, Formula) == isinstance(given, Formula):
            if wanted.parts:
                applied.append((wanted, given))
            else:
                found.setdefault(wanted, given)
        elif _top(wanted) == _top(given):
            pending += reversed(list(zip(wanted.parts, given.parts, strict=True)))
        else:
            return None
    return found if _instance(pattern, found) == node else None


def _top(node: Node) -> tuple[type, object, int]:
    return type(node), node.head, len(node.parts)


def _arguments(wanted: Func | Pred, given: Node, found: Instantiation) -> list[tuple[Node, Node]]:
    """Give a symbol its body. If it has one, pair its arguments with what stands for them."""
    holes = [Var(f"argument{index}_") for index in range(len(wanted.args))]
    head = wanted.rebuild(holes)
    if head not in found:
        arguments = [_instance(argument, found) for argument in wanted.args]
        found[head] = replace(given, dict(zip(arguments, holes, strict=True)))
        return []
    values = values_in(found[head], given) or {}
    pairs = zip(wanted.args, holes, strict=True)
    return [(argument, values[hole.name]) for argument, hole in pairs if hole.name in values]


def _complexity(application: Func | Pred) -> int:
    distinct = {argument for argument in application.args if isinstance(argument, Var)}
    return len(application.args) - len(distinct)


def _instance(pattern: Any, found: Instantiation) -> Any:
    """With no regard for capture, which the kernel checks."""
    parts = [_instance(part, found) for part in pattern.parts]
    for head, body in found.items() if _is_symbol(pattern) else ():
        if _top(head) == _top(pattern):
            return invented(replace(body, dict(zip(head.parts, parts, strict=True))))
    return pattern.rebuild(parts)
