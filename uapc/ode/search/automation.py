"""The whole automation for an ODE, and the script tactics ODE and ODEinv."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.check.terms import ONE, Equation, Formula, conjunction, mask
from uapc.check.variables import is_first_order
from uapc.kernel import Goal, Refused
from uapc.ode.search.annotations import annotated_cuts, usable_cuts
from uapc.ode.search.candidates import plain_candidates
from uapc.ode.search.discovery import Discovery
from uapc.ode.search.nilpotent import cut_solution
from uapc.ode.search.saturation import Chain, Cut, plainly
from uapc.ode.search.subsystems import independent_claims, split_systems
from uapc.ode.search.universals import universals_to_domain
from uapc.ode.steps.domain import diff_weaken, in_domain, weaken
from uapc.ode.steps.effort import SECONDS_PER_QUERY, Effort, Method, rounds, succeeds
from uapc.ode.steps.ghosts import assume_ghost, diff_ghost, start_ghost
from uapc.ode.steps.invariance import by_domain, by_invariance, cut_in
from uapc.ode.steps.old_values import at_start, introduce_old
from uapc.ode.steps.shapes import assume_domain, assumptions, claimed_ode, has_domain
from uapc.ode.steps.solutions import run_solution
from uapc.syntax.printer import show
from uapc.tactics.basics import attempt
from uapc.tactics.first_order import Stuck

Ghost = tuple[Equation, Formula | None]
Finish = Callable[[Goal], bool]

_SEARCH_SHARE = 5
"""The search for invariants asks many queries, so each gets that many times less."""


def prove_ode(
    goal: Goal, at: int, finish: Finish, cuts: Sequence[Formula] = (), ghosts: Sequence[Ghost] = ()
) -> bool:
    """Whether the automation closes a goal by a box on the right. If not, the goal is as it was.

    `finish` proves what remains of a postcondition with a modality. `cuts` and `ghosts` are
    candidates, used only where they help.
    """
    if is_first_order(claimed_ode(goal, at)[1]):
        return _Safety(goal, at, cuts, ghosts).prove()
    return _prove_modal(goal, at, finish, cuts)


def invariant(goal: Goal, at: int) -> list[Goal]:
    """ODEinv: show that the postcondition is invariant. Failing that, the goal stays open."""
    claimed_ode(goal, at)

    def prove(_: Goal) -> bool:
        return any(succeeds(_by_itself, goal, at, effort) for effort in rounds())

    return [] if attempt(goal, prove, deadline.remaining() / 2) else [goal]


def ode(goal: Goal, at: int) -> list[Goal]:
    """ODE: close the goal. A postcondition with a modality is left, after the annotations."""
    if not is_first_order(claimed_ode(goal, at)[1]):
        return diff_weaken(*_cut_patiently(goal, at, ()), keep_all=True)
    if not _Safety(goal, at, (), ()).prove():
        raise Refused("no invariant was found that proves the postcondition")
    return []


def cut_annotations(goal: Goal, at: int) -> tuple[Goal, int]:
    """Cut in every annotation, in order, and refuse at the first that is not proved."""
    system, _ = claimed_ode(goal, at)
    for cut in annotated_cuts(system, goal.sequent.put(at), Effort(SECONDS_PER_QUERY[1])):
        if in_domain(claimed_ode(goal, at)[0].domain, cut):
            continue
        goal, at, formula = introduce_old(goal, at, cut)
        goal, shown = goal.apply(kernel.dc(at, formula))
        last = len(shown.sequent.right)
        directly = any(succeeds(_by_itself, shown, last, effort) for effort in rounds())
        if not directly and not prove_ode(shown, last, lambda _: False):
            raise Stuck(f"the annotation {show(cut)} was not proved", shown.sequent)
    return goal, at


def _by_itself(goal: Goal, at: int, effort: Effort) -> None:
    by_invariance(assume_domain(goal, at), at, effort)


def _annotated(goal: Goal, at: int, effort: Effort) -> tuple[Goal, int]:
    """Cut in the annotations that can be shown."""
    goal = assume_domain(goal, at)
    hints = annotated_cuts(claimed_ode(goal, at)[0], goal.sequent.put(at), effort)
    return cut_in(goal, at, hints, by_invariance, effort)[:2]


class _Safety:
    """The proof of a box whose postcondition is arithmetic."""

    def __init__(self, goal: Goal, at: int, cuts: Sequence[Formula], ghosts: Sequence[Ghost]):
        self._goal, self._at, self._ghosts = goal, at, ghosts
        self._ode, _ = claimed_ode(goal, at)
        self._cuts = usable_cuts(self._ode, goal.sequent, cuts)
        self._is_false = False

    def prove(self) -> bool:
        if (opened := universals_to_domain(self._goal, self._at)) is not self._goal:
            rest = _Safety(opened, self._at, self._cuts, self._ghosts)
            if attempt(self._goal, lambda _: rest.prove(), deadline.remaining() / 2):
                return True
        for effort in rounds():
            for method in self._methods(effort):
                if succeeds(method, self._goal, self._at, effort):
                    return True
                if self._is_false:
                    return False
        return False

    def _methods(self, effort: Effort) -> Iterator[Method]:
        yield lambda goal, at, effort: by_domain(assume_domain(goal, at), at, effort)
        if self._ode.invariants:
            yield self._by_annotations
        if kernel.solution_order(self._ode) is not None:
            yield self._by_solution
        if not self._ode.invariants:
            yield _by_itself
        if self._cuts:
            yield self._by_given_cuts
        if len(independent_claims(*claimed_ode(self._goal, self._at))) > 1 and not self._ghosts:
            yield self._by_subsystems
            return
        self._is_false = self._looks_false
        if self._is_false:
            return
        yield from (partial(self._by_ghost, ghost=ghost) for ghost in self._ghosts)
        yield lambda goal, at, effort: by_domain(*cut_solution(goal, at, effort), effort)
        # What the user wrote gets a second, longer try before anything is invented.
        if effort.seconds > SECONDS_PER_QUERY[0] or not effort.unanswered:
            yield self._by_discovery

    @cached_property
    def _discovery(self) -> Discovery:
        return Discovery(self._goal, self._at)

    @cached_property
    def _looks_false(self) -> bool:
        return self._discovery.runs.refutes()

    def _by_annotations(self, goal: Goal, at: int, effort: Effort) -> None:
        goal, at = _annotated(goal, at, effort)
        if not succeeds(by_domain, goal, at, effort):
            by_invariance(goal, at, effort)

    def _by_solution(self, goal: Goal, at: int, effort: Effort) -> None:
        def at_the_end(_: Goal) -> None:
            effort.close(run_solution(assume_domain(goal, at), at, end_only=True))

        if has_domain(self._ode) and attempt(goal, at_the_end):
            return
        solved = run_solution(assume_domain(goal, at), at, end_only=False)
        unanswered = effort.unanswered
        # The solution says the same as the box, so a countermodel ends the search.
        self._is_false = not effort.holds(solved.sequent) and effort.unanswered == unanswered
        effort.close(solved)

    def _by_given_cuts(self, goal: Goal, at: int, effort: Effort) -> None:
        goal, at = _annotated(goal, at, effort)
        chain = Chain(goal.sequent, at, effort)
        chain.saturate([Cut(formula, by_invariance) for formula in self._cuts])
        claim = Cut(claimed_ode(goal, at)[1], by_invariance)
        if not chain.shows(claim):
            raise Refused("the cuts do not give the postcondition")
        chain.prove(goal, at, claim)

    def _by_subsystems(self, goal: Goal, at: int, effort: Effort) -> None:
        self._is_false = True  # each part has had all rounds, so there is nothing more to try
        if not all(_Safety(part, at, self._cuts, ()).prove() for part in split_systems(goal, at)):
            raise Refused("one of the independent systems was not shown to be safe")

    def _by_ghost(self, goal: Goal, at: int, effort: Effort, ghost: Ghost) -> None:
        equation, post = ghost
        goal, at = _annotated(goal, at, effort)
        goal, at, _ = cut_in(goal, at, self._cuts, plainly, effort)
        (goal,) = diff_ghost(goal, at, equation, post)
        about = [at_start(cut) for cut in self._cuts if cut.names & mask(equation.var)]
        for start in (post, conjunction(about) if about else None):
            if start is not None and (found := assume_ghost(goal, at, start, effort)):
                return self._by_given_cuts(*found, effort)
        return self._by_given_cuts(*start_ghost(goal, at, ONE), effort)

    def _by_discovery(self, goal: Goal, at: int, effort: Effort) -> None:
        goal, at = _annotated(goal, at, effort)
        brief = Effort(max(SECONDS_PER_QUERY[0], effort.seconds / _SEARCH_SHARE))
        try:
            self._discovery.prove(goal, at, brief)
        finally:
            effort.unanswered += brief.unanswered


def _cut_patiently(goal: Goal, at: int, more: Sequence[Formula]) -> tuple[Goal, int]:
    """Cut in the annotations, with as much time as they need, and then what else comes easily."""
    start, position = goal, at
    for effort in rounds():
        start.undo()
        goal, at = _annotated(start, position, effort)
    cuts = usable_cuts(claimed_ode(goal, at)[0], goal.sequent, more)
    return cut_in(goal, at, cuts, plainly, Effort(SECONDS_PER_QUERY[1]))[:2]


def _prove_modal(goal: Goal, at: int, finish: Finish, cuts: Sequence[Formula]) -> bool:
    """Each way to get past the ODE has a share of the time that is left."""
    system, _ = claimed_ode(goal, at)
    solvable = kernel.solution_order(system) is not None

    def with_cuts(more: Sequence[Formula]) -> Goal:
        return weaken(*_cut_patiently(goal, at, more))

    def guessed() -> Goal:
        return with_cuts([*cuts, *plain_candidates(system, assumptions(goal.sequent))])

    ways: list[tuple[object, float, Callable[[], Goal]]] = [
        (True, 0.1, lambda: weaken(assume_domain(goal, at), at)),
        (system.invariants, 0.6, lambda: with_cuts(())),
        (solvable, 0.6, lambda: run_solution(assume_domain(goal, at), at, end_only=True)),
        (solvable and has_domain(system), 0.6, lambda: run_solution(goal, at, end_only=False)),
        (not solvable, 0.5, lambda: weaken(*cut_solution(goal, at, Effort(SECONDS_PER_QUERY[1])))),
        (True, 1, guessed),
    ]

    def closes(way: Callable[[], Goal], share: float) -> bool:
        return attempt(goal, lambda _: finish(way()), share * deadline.remaining())

    return any(closes(way, share) for applies, share, way in ways if applies)
