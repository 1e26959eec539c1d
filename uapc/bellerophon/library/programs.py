"""The proof rules for discrete programs. Their axioms are in `axioms`."""

from __future__ import annotations

from functools import partial
from itertools import combinations

from uapc import kernel, ode
from uapc.auto import loops
from uapc.bellerophon.language.labels import Task, inherit, labelled
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.check.rules.sequent import expect
from uapc.check.terms import (
    And,
    Assign,
    Box,
    Cmp,
    Diamond,
    Formula,
    Imply,
    Modality,
    Or,
    Seq,
    Var,
    unmask,
)
from uapc.check.variables import free_variables, is_game
from uapc.kernel import Goal, Refused
from uapc.tactics import steps
from uapc.tactics.basics import (
    Opaque,
    close_by_arithmetic,
    constant_positions,
    new_name,
    split_assumptions,
)
from uapc.tactics.context import assume_negations, conjoin, constant_facts, kept_context
from uapc.tactics.first_order import decide
from uapc.tactics.shapes import Path, invented


@tactic("assignb assignd", "_", inner=True)
def assign(use: Use) -> Results:
    return [steps.assign(use.goal, use.at, use.path, use.view.is_folded)]


# Inside a formula, our dI has made these substitutions already.
@tactic("Dassignb", "_", inner=True, dispensable=True)
def assign_differential(use: Use) -> Results:
    return use.apply(kernel.assign(use.at, use.path))


@tactic("assignEquality", "_", inner=True)
def assign_by_equation(use: Use) -> Results:
    expect(expect(use.target, Modality, "a modality").program, Assign, "an assignment")
    if use.path:
        return [steps.assign_by_quantifier(use.goal, use.at, use.path)]
    return [steps.assign_by_equation(use.goal, use.at)]


@tactic("loop", "R", 1)
def loop(use: Use) -> Results:
    return _induction(use)[0]


def _induction(use: Use) -> tuple[list[Task], Formula]:
    """The goals of `loop`, and its invariant without `old`."""
    repeated, _ = loops.loop_at(use.goal, use.at)
    if use.strict and not repeated.writes:
        raise Refused("KeYmaera X needs a loop that writes a variable")
    goal = steps.exhaust(use.goal, opaque=use.view.is_folded)
    at = next(at for at, claim in enumerate(goal.sequent.right, 1) if claim is use.target)
    goal, at, invariant = ode.introduce_old(goal, at, use.formula(), rewrite=True)
    if is_game(repeated):  # as in KeYmaera X, although the kernel could keep constant facts
        return _without_context(goal, at, invariant), invariant
    kept = kept_context(goal.sequent, at, repeated.writes)
    init, *others = goal.apply(kernel.loop(at, invariant, *kept))
    tasks = [Task(init, ("Init",))]
    for premise, label in zip(others, ("Post", "Step"), strict=True):
        premise = constant_facts(premise, [-1], kept.former)
        view = use.view
        for fact in premise.sequent.left[1:]:
            view = view.opening(fact)
        tasks.append(Task(premise, (label,), view))
    return tasks, invariant


@tactic("throughout", "R", 1)
def loop_with_invariant_throughout(use: Use) -> Results:
    tasks, invariant = _induction(use)
    step = tasks.pop([task.labels for task in tasks].index(("Step",)))
    while isinstance(body := step.goal.sequent[1].parts[0], Seq) and not use.view.is_folded(body):
        (goal,) = step.goal.apply(kernel.axiom(1, (), "compose"))
        first, step = inherit(step, _monotone(goal, 1, (), invariant, use.view.is_folded))
        tasks.append(first)
    return [*tasks, step]


@tactic("loopRule", "R", 1)
def loop_without_context(use: Use) -> Results:
    return _without_context(use.goal, use.at, use.formula())


def _without_context(goal: Goal, at: int, invariant: Formula) -> list[Task]:
    init, post, step = goal.apply(kernel.loop(at, invariant))
    return labelled([init, step, post], "Init", "Step", "Post")


@tactic("con", "R", 2)
def converge(use: Use) -> Results:
    var, variant = use.variable(0), use.formula(1)
    if is_game(loops.loop_at(use.goal, use.at, Diamond)[0]):
        init, post, step = use.apply(kernel.converge(use.at, var, variant))
    else:
        init, post, step = loops.convergence(use.goal, use.at, var, variant, claims=False)
    return labelled([init, post, steps.assign(step, 1, (1,))], "Init", "Post", "Step")


@tactic("ML", "L", 1)
@tactic("MR", "R", 1, inner=True)
def monotone(use: Use) -> Results:
    expect(use.target, Modality, "a modality")
    goal, at, formula = use.goal, use.at, use.formula()
    if not use.path:
        goal, at, formula = ode.introduce_old(goal, at, formula, rewrite=True)
    return _monotone(goal, at, use.path, formula, use.view.is_folded, use.strict)


def _monotone(
    goal: Goal, at: int, path: Path, formula: Formula, opaque: Opaque, strict: bool = False
) -> list[Task]:
    kept = kept_context(goal.sequent, at, goal.sequent.place(at, (*path, 1)).bound, opaque)
    first, second = goal.apply(kernel.monotone(at, (*path, 1), formula, *kept))
    second = constant_facts(second, [-len(second.sequent.left)], kept.former, opaque)
    second = steps.move_last(conjoin(assume_negations(second), -2), -1)
    return labelled([first, second], *(("Use [a]Q", "Show Q->P") if strict else ("Use", "Show")))


def _same_program(use: Use, kind: type[Modality]) -> Results:
    """From `[a]P ==> [a]Q` to `P ==> Q`."""
    sequent = use.goal.sequent
    if use.strict and sequent.positions() != [-1, 1]:
        raise Refused("expected one assumption and one claim")
    found = [at for at in use.visible if isinstance(sequent[at], kind)]
    for left, right in combinations(found, 2):
        if left < 0 < right and sequent[left].parts[0] == sequent[right].parts[0]:
            same, rest = use.apply(kernel.monotone(right, (1,), invented(sequent[left].parts[1])))
            same.apply(kernel.close_id(left, right))
            return [rest]
    raise Refused(f"expected an assumed and a claimed {kind.__name__.lower()} of one program")


tactic("monb")(partial(_same_program, kind=Box))
tactic("mond")(partial(_same_program, kind=Diamond))


@tactic("postCut", "R", 1, inner=True)
def cut_behind_box(use: Use) -> Results:
    post, lemma = expect(use.target, Box, "a box").body, use.formula()
    both = And(lemma, Imply(lemma, invented(post)))
    goal, reason = use.apply(kernel.monotone(use.at, (*use.path, 1), both))
    (reason,) = reason.apply(kernel.and_left(-1))
    for case in reason.apply(kernel.imply_left(-2)):
        steps.close_by_identity(case)
    (goal,) = goal.apply(kernel.axiom(use.at, use.path, "box_and"))
    return [goal] if use.path else labelled(goal.apply(kernel.and_right(use.at)), "Show", "Use")


@tactic("splitWeakInequality", "R")
def split_weak_inequality(use: Use) -> Results:
    """`[a]e>=f` by the case at the start. That there is no third case stays open if Z3 fails."""
    post = expect(expect(use.target, Box, "a box").body, Cmp, "a comparison")
    if post.op not in (">=", "<="):
        raise Refused("expected a postcondition with >= or <=")
    cases = [invented(Cmp(op, post.left, post.right)) for op in (post.op[0], "=")]
    goal, initially = use.apply(kernel.cut(Or(*cases)))
    results = []
    for branch, case in zip(
        goal.apply(kernel.or_left(-len(goal.sequent.left))), cases, strict=True
    ):
        stays, suffices = branch.apply(kernel.monotone(use.at, (1,), case))
        decide(suffices)
        results.append(stays)
    (initially,) = initially.apply(kernel.hide(use.at))
    return results if close_by_arithmetic(initially) else [*results, initially]


@tactic("GV abstractionb", "_", inner=True)
def abstract(use: Use) -> Results:
    modality = expect(use.target, Modality, "a modality")
    variables = unmask(modality.program.writes & free_variables(modality.body))
    (goal,) = use.apply(kernel.abstract(use.at, use.path, tuple(variables)))
    return [goal if use.path else steps.move_last(goal, use.at)]


@tactic("GVR", "R")
def generalize(use: Use) -> Results:
    bound = expect(use.target, Modality, "a box").program.writes
    goal = split_assumptions(use.goal, bound)
    return goal.apply(kernel.generalize(use.at, constant_positions(goal.sequent, use.at, bound)))


@tactic("G", "R")
def goedel(use: Use) -> Results:
    return use.apply(kernel.generalize(use.at))


def ghost_of(use: Use) -> Assign:
    term = use.term(0)
    stem = term.name if isinstance(term, Var) else "ghost"
    name = use.variable(1) if use.has(1) else new_name(stem, use.goal.sequent, term.names)
    return Assign(name, term, origin=term.origin)


@tactic("iG", "_", (1, 2), inner=True)
def ghost_assignment(use: Use) -> Results:
    return use.apply(kernel.ghost(use.at, use.path, ghost_of(use)))


@tactic("discreteGhost", "_", (1, 2), inner=True)
def ghost_equation(use: Use) -> Results:
    if not use.path:
        return [ode.store(use.goal, use.at, ghost_of(use))[0]]
    (goal,) = use.apply(kernel.ghost(use.at, use.path, ghost_of(use)))
    return [steps.assign_by_quantifier(goal, use.at, use.path)]


@tactic("nameChoice", "_", 1, inner=True)
def name_choice(use: Use) -> Results:
    return use.apply(kernel.name_choice(use.at, use.path, use.text(0)))


@tactic("pad", "R", 1)
def pad(use: Use) -> Results:
    return use.apply(kernel.pad(use.at, (), use.formula()))
