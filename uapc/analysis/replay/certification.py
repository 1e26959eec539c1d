"""Replay: the steps of the labelled proof on a mutated problem, without labels."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count

from uapc import certifying, kernel
from uapc.analysis import levels
from uapc.analysis.labels.any_value import USING_THE_VALUE
from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.levels import ID, at_level, highest, label_of
from uapc.analysis.replay.claims import Admitted, Forms, Plan, flaws
from uapc.arithmetic import deadline
from uapc.certifying.ledger import Levels, in_preorder
from uapc.check.mutation import Claim
from uapc.check.terms import FALSE, TRUE, AssignAny, Formula, Node
from uapc.check.variables import N, map_atoms
from uapc.errors import InternalError, OutOfTime
from uapc.kernel import AnyProof, Goal, NotValid, Refused, Sequent, Step
from uapc.kernel.rules import Premises

Mutate = Callable[[Node], Node]


class ReplayFailed(InternalError):
    """A step or a leaf of the mutated proof was refused."""


class Undecided(OutOfTime):
    """Z3 gave no answer on a leaf of the replay, so the set has no certificate."""


@contextmanager
def _replaying() -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        if isinstance(refusal, NotValid) and refusal.countermodel is None:
            deadline.check()
            raise Undecided("Z3 gave no answer in the replay") from refusal
        raise ReplayFailed(f"a set failed its replay: {refusal}") from refusal


def _matches(sequent: Sequent, step: Step) -> bool:
    """Whether a leaf that a match closed is still a match; if not, it needs arithmetic."""
    closing: Formula | None = {"close_true": TRUE, "close_false": FALSE}.get(step.rule)
    if step.rule == "close_id":
        closing = sequent[step.arguments["assumption"]]
    return closing is None or sequent[step.arguments["at"]] == closing


def _stripped(node: N, mutate: Mutate) -> N:
    return map_atoms(node, lambda atom: atom if atom.tag is None else mutate(atom))


def _adapted(goal: Sequent, step: Step, mutate: Mutate, names: Iterator[int]) -> Iterator[Step]:
    """What takes the place of a step on a mutated goal. All but the last have one premise."""
    if not _matches(goal, step):
        yield kernel.qe()
        return
    if step.rule in USING_THE_VALUE:
        at, path = step.arguments["at"], step.arguments.get("path", ())
        if isinstance(goal.place(at, path).formula.parts[0], AssignAny):
            yield kernel.name_choice(at, path, f"in replay {next(names)}")
    yield step.map_hints(partial(_stripped, mutate=mutate))


def rerun_mutated(
    labelled: LabelledProof, claim: Formula, mutate: Mutate, arithmetic: bool = True
) -> Goal:
    """Have the kernel take the steps of the labelled proof on a claim, with its atoms mutated.

    Without `arithmetic`, the leaves that need Z3 are left open.
    """
    names = count(1)

    def apply(goal: Goal, step: Step) -> tuple[Goal, ...]:
        deadline.check()
        goals: tuple[Goal, ...] = (goal,)
        for one in _adapted(goal.sequent, step, mutate, names):
            goals = goals[0].apply(one) if arithmetic or one.rule != "qe" else ()
        return goals

    start = root = Goal(Sequent((), (claim,)))
    shaped = _stripped(labelled.problem.formula, mutate)
    if shaped != claim:
        (start,) = root.apply(kernel.pad(1, (), shaped))
    kernel.rerun(start, (node.step for node in labelled.proof.nodes), apply)
    return root


def mutation(level_of: Mapping[str, str], forms: Forms) -> Mutate:
    def mutate(atom: Node) -> Node:
        label = label_of(atom)
        return forms.get(label) or at_level(atom, level_of.get(label, ID))

    return mutate


def replay_instance(
    labelled: LabelledProof, level_of: Mapping[str, str], forms: Forms | None = None
) -> AnyProof:
    """The kernel's proof of one instance, as for `levels.mutated`. The checker does not see it."""
    claim = levels.mutated(labelled.problem.formula, level_of, forms)
    with _replaying():
        root = rerun_mutated(labelled, claim, mutation(level_of, forms or {}))
        if not labelled.assumed:
            return root.proof()
        conditional = root.conditional_proof()
        if not set(conditional.assumed) <= set(labelled.assumed):
            raise Refused("it assumes a goal that the original proof does not")
        return conditional


def top_instance(admitted: Admitted) -> dict[str, str]:
    return {label: highest(found) for label, found in admitted.items()}


def _have_checked(labelled: LabelledProof, plan: Plan, smooth: bool) -> Claim:
    def prove(root: Sequent, apply: Premises, chosen: Levels) -> None:
        mutate, names = partial(plan.mutate, chosen, smooth), count(1)

        def adapt(goal: Sequent, step: Step) -> Sequence[Sequent]:
            goals: Sequence[Sequent] = [goal]
            for one in _adapted(goal, step, mutate, names):
                goals = apply(goals[0], one)
            return goals

        in_preorder(root, (node.step for node in labelled.proof.nodes), adapt)

    with _replaying():
        certifying.current().certify(claim := plan.claim(smooth), prove, labelled.assumed)
    return claim


def certify(
    labelled: LabelledProof,
    admitted: Admitted,
    group_of: Mapping[str, str],
    forms: Forms | None = None,
) -> Claim:
    """The claim of a set, once the checker has accepted it. The arguments are those of `Plan`."""
    if reason := next(flaws(labelled, admitted, group_of), None):
        raise ReplayFailed(f"a set failed its replay: {reason}")
    plan = Plan(labelled, admitted, group_of, forms or {})
    try:
        return _have_checked(labelled, plan, smooth=False)
    except (ReplayFailed, Undecided):
        if not plan.has_unknown_function:
            raise
        return _have_checked(labelled, plan, smooth=True)
