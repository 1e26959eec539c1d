"""`unchallenged`: the claim holds whatever the controller does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from uapc.arithmetic.solver import Sat, Unsat
from uapc.audit import evidence
from uapc.audit.conditions import can_run, for_a_moment, without_programs
from uapc.audit.escapes import Line, at_once, lines_of
from uapc.audit.knowledge import Knowledge
from uapc.audit.loops import ControlLoop, as_plays, in_sequence, sequence, statements, without
from uapc.audit.results import NO_ANSWER, NOTE, RULED_OUT, WARNING, Flaw, Verdict, found
from uapc.audit.wording import listed, placed, the_loop
from uapc.check.terms import (
    ODE,
    TRUE,
    And,
    Assign,
    AssignAny,
    Box,
    Choice,
    Cmp,
    Diamond,
    Equation,
    Formula,
    Loop,
    Neg,
    Not,
    Program,
    Seq,
    Test,
    Var,
    conjunction,
    conjuncts,
    mask,
    unmask,
    walk,
)
from uapc.check.variables import free_variables, is_first_order, with_invariants
from uapc.errors import OutOfTime
from uapc.runs.reaching import Explorer
from uapc.runs.routes import routes
from uapc.runs.unrolling import Unrolling
from uapc.runs.work import Work
from uapc.syntax.naming import fresh

_SECONDS = 3.0
_WORK_FOR_THE_OPPOSITE = 1200


def audit(site: ControlLoop, known: Knowledge, work: Work) -> Verdict:
    if not site.exact:
        return Verdict(NO_ANSWER)
    ghosts, same = _remembered(site)
    with suppress(OutOfTime):
        if ghosts and _changes_nothing(site, ghosts, same, work.part(4000)):
            return found(_nothing_changes(site))
    guards = guards_of(site)
    if guards:
        loop = without(site.loop, guards)
        explorer = Explorer(site.lead, loop, site.claim)
        words = "Without the controller's guards, a run breaks the claim."
    else:
        explorer = Explorer(sequence([site.lead, *ghosts]), site.plays, same)
        words = "A run changes what the claim reads, and no choice has a guard."
    if not site.is_game and any(explorer.walk(work.part(_WORK_FOR_THE_OPPOSITE))):
        return Verdict(RULED_OUT, words)
    if guards and _holds_of(site, loop, known, work):
        return found(without_guards(site))
    return Verdict(NO_ANSWER)


def _read(site: ControlLoop) -> list[str]:
    """The variables of the claim; none if another loop or an ODE outside may change them."""
    others = [part for program in (*site.before, *site.after) for part in walk(program)]
    read = free_variables(site.claim)
    shared = any(isinstance(p, Loop | ODE) and p.writes & read for p in others)
    return [] if shared else unmask(read)


def _remembered(site: ControlLoop) -> tuple[list[Program], Formula]:
    """Assignments that copy the variables of the claim, and that they still equal their copies."""
    taken = site.lead.names | site.loop.names | site.claim.names
    copies = {}
    for name in _read(site):
        copies[name] = fresh(name, taken)
        taken |= mask(copies[name])
    same = [Cmp("=", Var(name), Var(copy)) for name, copy in copies.items()]
    return [Assign(copy, Var(name)) for name, copy in copies.items()], conjunction(same)


def _changes_nothing(
    site: ControlLoop, ghosts: Sequence[Program], same: Formula, work: Work
) -> bool:
    lead = sequence([site.lead, *ghosts])
    loop = with_invariants(site.plays, ())
    if same.names & loop.writes:
        # A proof is tried only if no first round seems to change anything.
        for route in routes(Seq(lead, Seq(site.plays.body, Test(Not(same))))):
            work.spend(5 * len(route.moves))
            if not isinstance(
                work.ask(Unrolling("approximate").follow(route.moves).conditions), Unsat
            ):
                return False
        if any(Explorer(lead, site.plays, same).walk(work.part(_WORK_FOR_THE_OPPOSITE))):
            return False
    return evidence.proves(Box(lead, Box(loop, same)), _SECONDS)


def _nothing_changes(site: ControlLoop) -> Flaw:
    names = _read(site)
    writers = [
        one
        for part in statements(site.loop)
        for one in (part.equations if isinstance(part, ODE) else [part])
        if one.writes & mask(*names)
    ]
    advice = (
        f"The loop has {placed(writers)}, but to no effect: look for an assumption, a guard or a "
        "domain that keeps a rate or a duration at zero."
        if writers
        else f"Nothing in the loop writes {'it' if len(names) == 1 else 'them'}: the plant or an "
        "equation may be missing, or the claim may name the wrong variable."
    )
    message = (
        f"No run of {the_loop(site.loop)} changes {listed(names)}, which is all that the claim "
        f"reads. So it holds whatever the controller does. {advice}"
    )
    return Flaw(WARNING, (*writers, site.post), message)


def guards_of(site: ControlLoop) -> list[Formula]:
    """The conjuncts of tests by which the state limits a choice: of a branch, or of an input.

    In `a:=*; ?a<=A & v+a<=V` only the second is one. The first is the range of the actuator.
    """

    def guards(program: Program, in_branch: bool) -> Iterator[Formula]:
        chosen = 0
        for part in in_sequence(program):
            if isinstance(part, AssignAny):
                chosen |= part.writes
            elif isinstance(part, Test):
                for guard in conjuncts(part.formula):
                    read = free_variables(guard)
                    if read & site.loop.writes & ~chosen and (
                        in_branch or read & chosen & site.driving
                    ):
                        yield guard
            elif isinstance(part, Choice | Loop):
                for branch in part.parts:
                    yield from guards(branch, in_branch or isinstance(part, Choice))

    return list(guards(site.loop.body, False))


def _holds_of(site: ControlLoop, loop: Loop, known: Knowledge, work: Work) -> bool:
    """Whether the claim is proved of another loop, by the old invariant or by itself."""
    assumed = [
        f for p in statements(site.lead) if isinstance(p, Test) for f in conjuncts(p.formula)
    ]
    own = [[site.post], [site.post, *(f for f in assumed if f.names & loop.writes)]]
    for invariant in dict.fromkeys([*known.invariants, *map(conjunction, own)]):
        if is_first_order(invariant) and _seems_to_do(site, loop, invariant, known, work):
            claim = Box(site.lead, Box(with_invariants(loop, (invariant,)), site.claim))
            if evidence.proves(claim, _SECONDS):
                return True
    return False


def _seems_to_do(
    site: ControlLoop, loop: Loop, invariant: Formula, known: Knowledge, work: Work
) -> bool:
    """Whether Z3 quickly refutes each way in which an invariant could fail."""
    for failure in _ways_out(as_plays(loop.body), invariant):
        work.spend(10 * len(failure))
        if not isinstance(work.ask([*known.constants, invariant, can_run(failure)]), Unsat):
            return False
    return bool(site.after) or not isinstance(
        work.ask([*known.constants, invariant, Not(site.post)]), Sat
    )


def _ways_out(body: Program, invariant: Formula) -> Iterator[Line]:
    """An ODE breaks it a moment after its last true state, or at its first false one."""
    for line in reversed(lines_of(body)):
        plain = at_once(line)
        for at, ode in enumerate(line):
            if isinstance(ode, ODE):
                rest = sequence(plain[at + 1 :])
                false: Formula = Not(invariant)
                if rest.writes & invariant.names:
                    false = without_programs(Diamond(rest, false))
                yield (*plain[: at + 1], Test(for_a_moment(ode, And(ode.domain, false))))
                back = ODE(tuple(Equation(e.var, Neg(e.term)) for e in ode.equations), TRUE)
                just_before = for_a_moment(back, And(ode.domain, Not(false)))
                anywhere = [AssignAny(equation.var) for equation in ode.equations]
                yield (*plain[:at], *anywhere, Test(conjunction([ode.domain, false, just_before])))
        yield (*plain, Test(Not(invariant)))


def without_guards(site: ControlLoop) -> Flaw:
    """The finding, once it is known that the claim holds without the guards."""
    guards = guards_of(site)
    ids = set(map(id, guards))
    choices = [
        part
        for part in walk(site.loop)
        if isinstance(part, Choice) and not ids.isdisjoint(map(id, walk(part)))
    ]
    # A choice that only makes the state jump, as a bounce does, is physics.
    is_physics = bool(choices and site.odes) and not any(
        choice.writes & ~site.moving for choice in choices
    )
    written = [guard for guard in guards if not (isinstance(guard, Not) and guard.body in guards)]
    message = (
        f"The claim holds even without {placed(written)}, so with any choice in any state. "
        f"The proof then says nothing about when {the_loop(site.loop)} takes which. "
    ) + (
        "That is harmless if the choice only describes an event, such as a bounce."
        if is_physics
        else "If a wrong choice can do harm, the model lacks that choice or the disturbance that "
        "makes it harmful, or the claim is too weak."
    )
    return Flaw(NOTE if is_physics else WARNING, tuple(written), message)
