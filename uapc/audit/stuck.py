"""`stuck`: a run comes to a state in which the loop's body has no run."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

from uapc.audit import evidence
from uapc.audit.escapes import Escapes, Line, at_once
from uapc.audit.knowledge import Knowledge
from uapc.audit.loops import ControlLoop
from uapc.audit.results import NO_ANSWER, NOTE, RULED_OUT, STUCK, WARNING, Flaw, Verdict, found
from uapc.audit.traps import PROOF_SECONDS, Obstacle, Traps, facts_of, run_into
from uapc.audit.wording import placed, the_loop, when
from uapc.check.terms import (
    FALSE,
    ZERO,
    Assign,
    Box,
    Choice,
    Cmp,
    Formula,
    Imply,
    Test,
    Var,
    conjunction,
    conjuncts,
    mask,
    unmask,
)
from uapc.runs.checking.states import State
from uapc.runs.checking.values import evaluate, exact
from uapc.runs.reaching import Arrival
from uapc.runs.stepping import may_hold
from uapc.runs.work import Work


def audit(site: ControlLoop, known: Knowledge, work: Work) -> Verdict:
    body = Choice(site.plays.body, site.way_out) if site.way_out else site.plays.body
    traps = Traps(site, known, Escapes(body, timed=False), work)
    if traps.are_ruled_out():
        known.gets_stuck = False
        what = "The loop's body, or what follows it," if site.way_out else "The loop's body"
        return Verdict(RULED_OUT, f"{what} always has a run.")
    notes: list[Flaw] = []
    no_run = Box(body, FALSE)
    for arrival in chain(traps.at_the_start(), traps.after_some_rounds()):
        if flaw := _flaw(site, traps, no_run, arrival):
            if flaw.severity == WARNING:
                known.gets_stuck = True
                return found(flaw)
            notes.append(flaw)
    return found(notes[0]) if notes else Verdict(NO_ANSWER)


def _flaw(site: ControlLoop, traps: Traps, no_run: Formula, arrival: Arrival) -> Flaw | None:
    if not evidence.proves(
        Imply(conjunction(facts_of(arrival.state, no_run)), no_run), PROOF_SECONDS
    ):
        return None
    work = Work(10_000)  # a confirmed finding is not given up for its wording
    obstacles = [
        one
        for line in traps.escapes.lines
        for one in _in_the_way(line, arrival.state, site.moving, work)
    ]
    guards = [guard for guard, _ in obstacles]
    run = run_into(arrival, STUCK, obstacles, site.loop.writes)
    domains = {id(part) for ode in site.odes for part in conjuncts(ode.domain)}
    by_controller = domains.isdisjoint(map(id, guards))
    is_oversight = domains.issuperset(map(id, guards)) or any(
        _is_taken_for_granted(site, g, id(g) in domains) for g in guards
    )
    is_serious = arrival.has_rounds or not is_oversight or not traps.spare_some_start()
    if not is_serious:
        advice = "If such a start is not meant, add an assumption that rules it out."
    elif by_controller:
        advice = (
            "Give the controller a choice for this state, such as a safe fallback without a guard, "
            "or close the gap between its guards."
        )
    else:
        advice = "Add a branch or an ODE for this state, or keep the run from getting there."
    message = (
        f"{when(run)}, {the_loop(site.loop)} can be in a state in which its body has no run: "
        f"every way through it is blocked, by {placed(guards or [site.loop.body])}. "
        f"The model is safe there only because it stops, which the real system will not. {advice}"
    )
    return Flaw(WARNING if is_serious else NOTE, tuple(guards), message, run)


def _is_taken_for_granted(site: ControlLoop, guard: Formula, in_domain: bool) -> bool:
    """Whether authors often do not bother to assume it: `T>=0`, or a domain such as `v>=0`."""
    if not guard.names & (site.moving or site.loop.writes):
        return True
    is_sign = isinstance(guard, Cmp) and ZERO in guard.parts
    return in_domain and (is_sign or bool(guard.names & mask(*site.clocks)))


def _in_the_way(line: Line, state: State, moving: int, work: Work) -> Iterator[Obstacle]:
    """The false conjuncts of the first test or domain that fails, if each `x:=*` leaves x alone.

    A test that a better choice may pass counts only if no other one fails.
    """
    chosen, excusable = 0, list[Obstacle]()
    for part in at_once(line):
        if isinstance(part, Assign):
            state = state.after({Var(part.var): evaluate(part.term, state.values)})
        elif isinstance(part, Test):
            false = [f for f in conjuncts(part.formula) if not may_hold(state, f, work)]
            if certain := [guard for guard in false if not guard.names & chosen]:
                yield from ((guard, state) for guard in certain)
                return
            excusable += [(guard, state) for guard in false]
        else:
            chosen |= part.writes
            state = state.after(
                {
                    x: exact(Fraction(0))
                    for x in map(Var, unmask(part.writes))
                    if x not in state.values
                }
            )
    on_the_state = [one for one in excusable if one[0].names & moving]
    yield from on_the_state or excusable
