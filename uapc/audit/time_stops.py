"""`time-stops`: a run comes to a state after which no time can ever pass."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import chain

from uapc.arithmetic.solver import Sat
from uapc.audit import evidence
from uapc.audit.conditions import can_run, for_a_moment
from uapc.audit.escapes import Escapes, at_once, first_run, with_clock
from uapc.audit.knowledge import Knowledge
from uapc.audit.loops import ControlLoop, rewritten, statements, without
from uapc.audit.results import (
    NO_ANSWER,
    NOT_APPLICABLE,
    NOTE,
    RULED_OUT,
    TIME_STOPS,
    WARNING,
    Flaw,
    Verdict,
    found,
)
from uapc.audit.traps import PROOF_SECONDS, Obstacle, Traps, facts_of, run_into
from uapc.audit.wording import placed, the_loop, when
from uapc.check.terms import (
    ODE,
    ONE,
    TRUE,
    ZERO,
    And,
    AssignAny,
    Box,
    Choice,
    Cmp,
    Equation,
    Formula,
    Func,
    Imply,
    Loop,
    Not,
    Or,
    Program,
    Seq,
    Test,
    Var,
    atoms,
    conjunction,
    conjuncts,
    mask,
    unmask,
)
from uapc.check.variables import free_variables, with_invariants
from uapc.errors import OutOfTime
from uapc.ode.numerics import symbols_of
from uapc.runs.checking.states import State
from uapc.runs.reaching import Arrival, Explorer
from uapc.runs.stepping import may_hold
from uapc.runs.work import Work
from uapc.syntax.naming import fresh

_MOST_CASES = 6
_WORK_IF_STUCK = 5000


def audit(site: ControlLoop, known: Knowledge, work: Work) -> Verdict:
    if not site.odes:
        return Verdict(NOT_APPLICABLE, "The loop has no ODE.")
    if known.gets_stuck:  # that has to be mended first, and time cannot always pass
        work = work.part(_WORK_IF_STUCK)
    body = _body(site)
    traps = Traps(site, known, Escapes(body, timed=True), work)
    if traps.are_ruled_out():
        return Verdict(
            RULED_OUT, f"Time can always pass{', or the loop can end' * bool(site.way_out)}."
        )
    notes: list[Flaw] = []
    with suppress(OutOfTime):
        if known.gets_stuck is not False:  # a state without any run is `stuck`
            traps.wanted.append(reduce(Or, [can_run(at_once(one)) for one in traps.escapes.lines]))
        for arrival in chain(
            traps.into_a_dead_end(), traps.at_the_start(), traps.after_some_rounds()
        ):
            if flaw := _flaw(site, body, traps, arrival, work):
                if flaw.severity == WARNING:
                    return found(flaw)
                notes.append(flaw)
    notes.sort(key=lambda note: not (note.run and note.run.steps))  # one with rounds shows more
    return found(notes[0]) if notes else Verdict(NO_ANSWER)


def _body(site: ControlLoop) -> Program:
    """The body, or else the way out of the loop. Once the program is over, time is free to pass."""
    rest = site.way_out
    if rest is not None and not any(isinstance(part, ODE) for part in statements(rest)):
        rest = Seq(rest, ODE((Equation(fresh("over", site.loop.names | rest.names), ONE),), TRUE))
    return Choice(site.plays.body, rest) if rest else site.plays.body


def _flaw(
    site: ControlLoop, body: Program, traps: Traps, arrival: Arrival, work: Work
) -> Flaw | None:
    own = Work(20_000)  # a confirmed finding is not given up for its wording
    states = [state for _, state in traps.escapes.standing_still(arrival.state, own)]
    obstacles = [one for state in states for one in _in_the_way(traps.escapes, state, own)]
    guards = list({id(guard): guard for guard, _ in obstacles}.values())
    if not guards or not _stands_still(body, traps.escapes, states, guards, work):
        return None
    run = run_into(arrival, TIME_STOPS, obstacles, site.loop.writes)
    clocks = [name for name in site.clocks if any(guard.names & mask(name) for guard in guards)]
    is_common = arrival.has_rounds or not traps.spare_some_start()
    severity = WARNING
    if not clocks and _would_fail(site, guards, arrival.state, own.part(2500)):
        advice = (
            "Were time to go on, the claim would fail: the model is safe because it drops the bad "
            "runs. Keep only laws of nature in a domain, or add an ODE for the other side of the "
            "boundary, and let the controller keep the system safe."
        )
    elif clocks and is_common:
        advice = (
            f"What stops is the clock `{clocks[0]}`, so the claim says nothing of any later time. "
            "Reset the clock in each round, and check the sign of its rate and that its bound is "
            "positive."
        )
    else:
        severity = NOTE
        advice = (
            "If such a start is not meant, add an assumption that rules it out."
            if clocks
            else "That is harmless if the system is meant to be at rest there. A branch that "
            "holds it at rest would let time go on."
        )
        traps.wanted += [] if clocks else [_elsewhere(guards)]
    message = (
        f"{when(run)}, {the_loop(site.loop)} can be in a state after which no time can ever pass: "
        f"{placed(guards)} would be false a moment later. {advice}"
    )
    return Flaw(severity, tuple(guards), message, run)


def _elsewhere(guards: Sequence[Formula]) -> Formula:
    """That a trap is another than the one at these guards, so that a note hides no warning."""
    edges = [Cmp("=", *a.parts) for guard in guards for a in atoms(guard) if isinstance(a, Cmp)]
    return Not(conjunction(edges))


def _in_the_way(escapes: Escapes, state: State, work: Work) -> Iterator[Obstacle]:
    """The parts of domains, or else of later tests, that hold now but not a moment later."""
    for line in escapes.lines:
        for made, _ in first_run(at_once(line), state, work):
            for at, ode in enumerate(line):
                if not isinstance(ode, ODE):
                    continue
                ((_, before),) = first_run(made[:at], state, work) or [((), state)]
                later = [p.formula for p in made[at + 1 :] if isinstance(p, Test)]
                for formulas in ([ode.domain], later):
                    guards = [
                        guard
                        for formula in formulas
                        for guard in conjuncts(formula)
                        if guard.names & ode.writes
                        and may_hold(before, guard, work)
                        and not may_hold(before, for_a_moment(ode, guard), work)
                    ]
                    if guards:
                        yield from ((guard, before) for guard in guards)
                        break


def _stands_still(
    body: Program, escapes: Escapes, states: Sequence[State], guards: Sequence[Formula], work: Work
) -> bool:
    """Whether it is proved that a new clock stays at 0 in all rounds from the first state."""
    clock = fresh("clock", body.names)
    stopped = Cmp("=", Var(clock), ZERO)
    constants = facts_of(states[0], [x for x in symbols_of([body]) if not x.names & body.writes])
    tested = {id(f) for p in statements(body) if isinstance(p, Test) for f in conjuncts(p.formula)}
    failing = [Not(guard) for guard in guards if id(guard) in tested]

    def clocked(invariant: Formula, part: Program) -> Program:
        if not isinstance(part, ODE):
            return with_invariants(part, (invariant,)) if isinstance(part, Loop) else part
        ode = with_clock(part, clock)
        kept = [Var(name) for name in unmask(invariant.names & ode.writes)]
        still = conjunction([Cmp("=", x, Func("old", (x,))) for x in kept])
        # A later test lets the ODE run, but then to where that test fails.
        return with_invariants(
            ode, (reduce(Or, [f for f in failing if f.names & ode.writes], still),)
        )

    for trap in dict.fromkeys(_descriptions(body, states, guards)):
        if _seems_to_trap(escapes, conjunction([*constants, trap]), work):
            start = conjunction([*constants, *facts_of(states[0], trap), stopped])
            loop = rewritten(Loop(body), partial(clocked, And(stopped, trap)))
            return evidence.proves(Imply(start, Box(loop, stopped)), PROOF_SECONDS)
    return False


def _descriptions(
    body: Program, states: Sequence[State], guards: Sequence[Formula]
) -> Iterator[Formula]:
    """Invariants that hold in all of some states, the weakest first."""
    live = free_variables(body) & body.writes
    chosen = mask(*(part.var for part in statements(body) if isinstance(part, AssignAny)))
    alone = [live & guard.names for guard in reversed(guards[:_MOST_CASES])]
    for variables in (*alone, live & conjunction(guards).names, live & ~chosen, live):
        cases = [tuple(facts_of(state, [*map(Var, unmask(variables))])) for state in states]
        yield conjunction([fact for fact in cases[0] if all(fact in case for case in cases)])
        if len(distinct := list(dict.fromkeys(cases))) <= _MOST_CASES:
            yield reduce(Or, map(conjunction, distinct))


def _seems_to_trap(escapes: Escapes, invariant: Formula, work: Work) -> bool:
    """A glance before the proof: no round that takes no time leaves it, and no ODE gets going."""
    for line in escapes.lines:
        plain = at_once(line)
        ways = [(*plain, Test(Not(invariant)))]
        for at, ode in enumerate(line):
            if isinstance(ode, ODE):
                then = And(ode.domain, can_run(plain[at + 1 :]))
                ways.append((*plain[: at + 1], Test(for_a_moment(ode, then))))
        if any(isinstance(work.ask([invariant, can_run(way)]), Sat) for way in ways):
            return False
    return True


def _would_fail(site: ControlLoop, guards: Sequence[Formula], state: State, work: Work) -> bool:
    """Whether a checked run breaks the claim from about this state, once the guards are gone."""
    loop = without(site.plays, guards)
    read = symbols_of([loop, site.claim])
    here = Test(conjunction(facts_of(state, read)))
    explorer = Explorer(here, loop, site.claim)
    return any(chain(explorer.walk(work.part(1200)), explorer.solve(1, work)))
