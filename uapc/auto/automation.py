"""The automatic prover. It takes goals apart, and searches only at loops, ODEs and witnesses."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from uapc import kernel, ode
from uapc.arithmetic import deadline
from uapc.auto import choices, long_programs, loops, unfolding, unspecified
from uapc.auto.loop_variants import annotated_variants, approaching
from uapc.check.terms import (
    ODE,
    ONE,
    ZERO,
    Box,
    Cmp,
    Diamond,
    Equation,
    Formula,
    Loop,
    Modality,
    Quantifier,
    Term,
    Var,
    atoms,
    conjunction,
    mask,
    walk,
)
from uapc.check.variables import free_variables, is_game
from uapc.errors import OutOfTime
from uapc.kernel import Goal, Refused
from uapc.ode import liveness
from uapc.syntax.annotations import invariants_of
from uapc.syntax.limits import allow_deep_recursion
from uapc.tactics import postponing, steps
from uapc.tactics.basics import attempt, close_by_arithmetic, constant_positions
from uapc.tactics.chase import chase
from uapc.tactics.first_order import Stuck, decide
from uapc.tactics.shapes import invented, is_modal

_GLANCE_SECONDS = 0.5
_TRIAL_SECONDS = 2.0
_MAX_UNROLLINGS = 3

Plan = Callable[[Goal], Sequence[Goal]]
"""One way to go on from a goal. It gives the goals that are then left."""


@dataclass(frozen=True)
class Hints:
    """What a script names, for `auto` to try."""

    invariants: tuple[Formula, ...] = ()
    cuts: tuple[Formula, ...] = ()
    """Differential cuts."""
    ghosts: tuple[tuple[Equation, Formula | None], ...] = ()
    """Each with the postcondition that goes with it."""
    lemmas: tuple[Formula, ...] = ()
    """Ordinary cuts."""
    witnesses: tuple[Term, ...] = ()
    variants: tuple[tuple[str, Formula], ...] = ()
    """Each after the variable that it counts down."""

    targets: tuple[Formula, ...] = ()
    """What a run of an ODE may reach, no sooner than it reaches its goal."""
    rates: tuple[Term, ...] = ()
    """How fast it may approach a target."""

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def without(self, formula: Formula) -> Hints:
        """The hints without this invariant or variant."""
        return replace(
            self,
            invariants=tuple(hint for hint in self.invariants if hint != formula),
            variants=tuple(hint for hint in self.variants if hint[1] != formula),
        )


class Auto:
    def __init__(self, hints: Hints | None = None) -> None:
        allow_deep_recursion()
        self._hints = hints or Hints()
        self._left: tuple[Formula, ...] = ()
        self._modal_left: list[int] = []
        self._may_cross = True

    def close(self, goal: Goal) -> None:
        """Close a goal, or raise `Stuck` with the first goal that resists."""
        pending = [goal]
        while pending:
            pending += reversed(self._advance(pending.pop()))

    def reduce(self, goal: Goal) -> list[Goal]:
        """Close what can be closed, and give the other goals."""
        pending, left_open = [goal], []
        while pending:
            goal = pending.pop()
            try:
                pending += reversed(self._advance(goal))
            except Stuck:
                goal.undo()
                left_open.append(goal)
        return left_open

    def proves(self, goal: Goal) -> bool:
        return attempt(goal, self.close)

    def _advance(self, goal: Goal) -> Sequence[Goal]:
        deadline.check()
        sequent = goal.sequent
        right = [at for at, formula in enumerate(sequent.right, 1) if is_modal(formula)]
        left = self._modal_assumptions(sequent.left)
        if not right and not left:
            unfolding.decide_or_unfold(goal)
            return ()
        if right and left and steps.close_by_identity(goal):
            return ()
        for at in right:
            for prepare in long_programs.prepare, unspecified.prepare:
                if (prepared := prepare(goal, at)) is not goal:
                    return (prepared,)
            if choices.starts_long_run(sequent[at]) and self._crosses_choices(goal, at):
                return ()
        # An assumed modality is not taken apart yet, since it may close a claim as it is.
        for at in (*(at for at in left if not isinstance(sequent[at], Modality)), *right):
            if following := steps.straight_step(goal, at):
                return (following,)
        for at in right:
            if premises := steps.connective_step(goal, at, steps.BRANCHING):
                return premises
        if not right and close_by_arithmetic(goal, _GLANCE_SECONDS):
            return ()
        if not any(_runs(sequent[at], Box, Loop) for at in right):
            for at in left:
                if premises := self._use_assumption(goal, at):
                    return premises
        for at in right:
            if _runs(sequent[at], Box, ODE) or _runs(sequent[at], Modality, Loop):
                continue
            if (following := chase(goal, at, solve=ode.solve)) is not goal:
                return (following,)
        self._search(goal, left, right)
        return ()

    def _crosses_choices(self, goal: Goal, at: int) -> bool:
        def cross(goal: Goal) -> None:
            self.close(choices.cross(goal, at, self.proves))

        # After one failure the paths are split, and a new try on each would only double the work.
        if self._may_cross:
            self._may_cross = attempt(goal, cross, deadline.remaining() / 2)
        return self._may_cross

    def _modal_assumptions(self, left: tuple[Formula, ...]) -> list[int]:
        # Most steps leave the left side alone, and it can be long.
        if left is not self._left:
            self._left = left
            self._modal_left = [-at for at, formula in enumerate(left, 1) if is_modal(formula)]
        return self._modal_left

    def _use_assumption(self, goal: Goal, at: int) -> tuple[Goal, ...] | None:
        if (following := chase(goal, at, solve=ode.solve)) is not goal:
            return (following,)
        if isinstance(goal.sequent[at], Diamond):
            return goal.apply(kernel.axiom(at, (), "diamond", backward=True))
        return steps.connective_step(goal, at, steps.BRANCHING)

    def _search(self, goal: Goal, left: list[int], right: list[int]) -> None:
        """Try one plan after the other. The first is the likeliest, so its failure is reported."""
        first: Stuck | None = None
        may_cross = self._may_cross
        cut_short: list[tuple[Plan, float]] = []
        for plan, share in chain(self._plans(goal, left, right), cut_short):
            try:
                self._may_cross = may_cross
                with deadline.within(deadline.remaining() * share), postponing.into(None):
                    for premise in plan(goal):
                        self.close(premise)
                return
            except Stuck as failure:
                first = first or failure
            except OutOfTime:
                cut_short.append((plan, 1))
            except Refused:
                pass
            goal.undo()
            deadline.check()
        if not close_by_arithmetic(goal, _GLANCE_SECONDS):
            raise first or Stuck("no rule applies", goal.sequent)

    def _plans(self, goal: Goal, left: list[int], right: list[int]) -> Iterator[tuple[Plan, float]]:
        """Each plan with the share of the remaining time that it may take."""
        sequent = goal.sequent
        for at in right:
            formula = sequent[at]
            for other in left:
                if isinstance(formula, Modality) and _same_modality(formula, sequent[other]):
                    yield partial(_by_monotonicity, at=at, assumption=other), 0.5
            if _runs(formula, Box, Loop):
                yield from self._loop_plans(goal, at)
            elif _runs(formula, Box, ODE):
                yield partial(self._by_ode, at=at), 1 / len(right)
            elif _runs(formula, Diamond, ODE):
                yield partial(self._by_liveness, at=at), 0.7 / len(right)
            elif _runs(formula, Diamond, Loop):
                for var, variant in (*annotated_variants(goal, at), *self._hints.variants):
                    plan = partial(loops.convergence, at=at, var=var, variant=variant)
                    yield self._without_circles(plan, variant), 0.5
        for at in right:
            yield from ((plan, 0.7) for plan in unspecified.plans(goal, at))
        if self._hints.lemmas:
            yield self._by_lemmas, 0.7
        for at in (*right, *left):
            if isinstance(quantified := sequent[at], Quantifier):
                for term in dict.fromkeys([*self._hints.witnesses, *_witnesses(quantified)]):
                    yield partial(_by_witness, at=at, term=term), 0.3
        if left or not all(isinstance(sequent[at], Box) for at in right):
            for times in range(1, _MAX_UNROLLINGS + 1):
                yield partial(_by_unrolling, positions=left + right, times=times), 0.5
        for at in right:
            if _runs(sequent[at], Diamond, Loop):
                for var, variant in approaching(goal, sequent[at].parts[1]):
                    yield partial(loops.convergence, at=at, var=var, variant=variant), 0.3
        for at in left if not right else ():
            if _runs(sequent[at], Box, ODE):
                yield partial(self._by_liveness, at=at), 0.3

    def _loop_plans(self, goal: Goal, at: int) -> Iterator[tuple[Plan, float]]:
        loop, post = loops.loop_at(goal, at)
        annotated = invariants_of(loop)
        given = list(dict.fromkeys([*annotated, *self._hints.invariants]))
        if not given and not free_variables(post) & loop.writes and not is_game(loop):
            yield (lambda goal: goal.apply(kernel.abstract(at, (), ()))), 1
            return
        for invariant in given:
            share = 1 if invariant is given[-1] else 0.7
            plan = partial(loops.induction, at=at, invariant=invariant)
            yield self._without_circles(plan, invariant), share
        if len(annotated) > 1:
            yield partial(loops.induction, at=at, invariant=conjunction(annotated)), 0.5
        tried = set(given)
        trial = partial(attempt, tactic=self.close, seconds=_TRIAL_SECONDS)
        for invariant in loops.guesses(goal, at, None if annotated else trial):
            if invariant not in tried:
                tried.add(invariant)
                yield partial(loops.induction, at=at, invariant=invariant), 0.5
        for invariant in given[:1] or [invented(post)]:
            plan = partial(loops.induction, at=at, invariant=invariant, remember=True)
            yield self._without_circles(plan, invariant), 0.5

    def _without_circles(self, plan: Plan, formula: Formula) -> Plan:
        """A plan that does not try its invariant or variant on a loop inside that formula.

        The invariant `[{a}*]P` asks for `[{a}*]P` at the start, where it would be tried again.
        """
        others = self._hints.without(formula)
        if others == self._hints or not any(isinstance(part, Loop) for part in walk(formula)):
            return plan

        def close_with_others(goal: Goal) -> Sequence[Goal]:
            for premise in plan(goal):
                Auto(others).close(premise)
            return ()

        return close_with_others

    def _by_lemmas(self, goal: Goal) -> Sequence[Goal]:
        """Cut in each lemma that arithmetic proves here, and go on without any."""
        start = goal
        for lemma in self._hints.lemmas:
            use, show = goal.apply(kernel.cut(lemma))
            if close_by_arithmetic(show, _TRIAL_SECONDS):
                goal = use
            else:
                goal.undo()
        if goal is start:
            raise Refused("no lemma holds here")
        Auto(replace(self._hints, lemmas=())).close(goal)
        return ()

    def _by_ode(self, goal: Goal, at: int) -> Sequence[Goal]:
        if self._modal_assumptions(goal.sequent.left):
            goal = liveness.unify(goal, at)
        if not ode.prove_ode(goal, at, self.proves, self._hints.cuts, self._hints.ghosts):
            raise Stuck("no invariant or solution of the ODE proves the claim", goal.sequent)
        return ()

    def _by_liveness(self, goal: Goal, at: int) -> Sequence[Goal]:
        """Show that some run reaches the goal of a claimed diamond, or breaks an assumed box."""
        start, hints = goal.sequent, self._hints
        if at < 0:
            goal, at = liveness.as_claimed_diamond(goal, at)
        if not liveness.prove_diamond(
            goal, at, self.proves, hints.cuts, hints.targets, hints.rates
        ):
            raise Stuck("no run of the ODE was shown to reach the goal", start)
        return ()


def _runs(formula: Formula, modality: type[Modality], program: type) -> bool:
    return isinstance(formula, modality) and isinstance(formula.program, program)


def _same_modality(formula: Modality, other: Formula) -> bool:
    return type(other) is type(formula) and other.parts[0] == formula.program


def _by_monotonicity(goal: Goal, at: int, assumption: int) -> Sequence[Goal]:
    program, known = goal.sequent[assumption].parts
    keep = constant_positions(goal.sequent, at, program.writes)
    same, implication = goal.apply(kernel.monotone(at, (1,), invented(known), keep))
    same.apply(kernel.close_id(assumption, at))
    return (implication,)


def _witnesses(formula: Quantifier) -> Iterator[Term]:
    variable = Var(formula.var)
    for atom in atoms(formula.body):
        if isinstance(atom, Cmp) and variable in atom.parts:
            other = atom.right if atom.left == variable else atom.left
            if not other.names & mask(formula.var):
                yield other
    yield from (variable, ZERO, ONE)


def _by_witness(goal: Goal, at: int, term: Term) -> Sequence[Goal]:
    return (steps.instantiate(goal, at, (), term),)


def _by_unrolling(goal: Goal, positions: list[int], times: int) -> Sequence[Goal]:
    start = goal
    for at in positions:
        goal = chase(goal, at, solve=ode.solve, unrollings=times)
    if goal is start or not attempt(goal, decide, _TRIAL_SECONDS):
        raise Refused("unrolling the loops does not prove the goal")
    return ()
