"""`helpful-environment`: the claim fails if what the environment picks merely keeps its value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain, takewhile
from typing import NamedTuple

from uapc.arithmetic.solver import Sat, Unsat
from uapc.audit.conditions import without_programs
from uapc.audit.knowledge import Knowledge, by_its_domain
from uapc.audit.loops import ControlLoop, as_plays, in_sequence, rewritten, sequence
from uapc.audit.results import (
    NO_ANSWER,
    NOT_APPLICABLE,
    NOTE,
    RULED_OUT,
    WARNING,
    Flaw,
    Verdict,
    found,
)
from uapc.audit.traps import state_of
from uapc.audit.wording import listed, placed
from uapc.check.terms import (
    Assign,
    AssignAny,
    Box,
    Choice,
    Formula,
    Loop,
    Not,
    Program,
    Statement,
    Test,
    conjunction,
    mask,
    unmask,
)
from uapc.check.variables import free_variables, with_parts
from uapc.ode.numerics import symbols_of
from uapc.runs.reaching import Explorer
from uapc.runs.results import Run
from uapc.runs.work import Work


class _Pick(NamedTuple):
    """`e:=*; ?Q`, or several such choices with the tests that follow them."""

    parts: tuple[Program, ...]
    before: tuple[Program, ...]
    """What else runs from the start of the round up to its tests."""

    @property
    def writes(self) -> int:
        return sequence(self.parts).writes

    @property
    def condition(self) -> Formula:
        return conjunction([part.formula for part in self.parts if isinstance(part, Test)])


def audit(site: ControlLoop, known: Knowledge, work: Work) -> Verdict:
    read = free_variables(site.claim)
    picks = [pick for pick in _picks(site, site.loop.body, ()) if pick.writes & read]
    if not picks:
        return Verdict(NOT_APPLICABLE, "The claim reads nothing that the environment has to pick.")
    suspects = [pick for pick in picks if not _may_always_stay(site, pick, known, work)]
    if not suspects:
        names = listed(unmask(reduce(int.__or__, (pick.writes & read for pick in picks))))
        return Verdict(RULED_OUT, f"The environment may always leave {names} unchanged.")
    for pick in suspects if site.exact and not site.is_game else ():
        # A run in which it always stays is easier to find than one in which it sometimes does.
        always, sometimes = (
            Explorer(site.lead, _staying(site.loop, pick, is_always), site.claim)
            for is_always in (True, False)
        )
        for arrival in chain(
            always.solve(1, work.part(1500)),
            always.walk(work.part(3000)),
            always.solve(2, work.part(4000)),
            sometimes.walk(work.part(2000)),
        ):
            return found(_flaw(site, pick, arrival.plainest().run))
    return Verdict(NO_ANSWER)


def _inputs(site: ControlLoop, picked: int = 0) -> int:
    """The variables that steer the ODEs, but for those that steer only picked variables."""
    equations = [e for ode in site.odes for e in ode.equations if not mask(e.var) & picked]
    return reduce(int.__or__, (e.term.names for e in equations), 0)


def _picks(site: ControlLoop, program: Program, before: tuple[Program, ...]) -> Iterator[_Pick]:
    """Those that a round cannot simply pass by."""
    parts, inputs = in_sequence(program), _inputs(site) & ~site.moving
    for at, part in enumerate(parts):
        if isinstance(part, Test) and (own := _pick_at(parts, at, inputs)):
            yield _Pick(own, (*before, *(p for p in parts[:at] if not any(p is o for o in own))))
        for branch in part.parts if isinstance(part, Choice) else ():
            # In a branch that sets an input, a test is the controller's guard.
            if not branch.writes & inputs:
                is_forced = isinstance(in_sequence(branch)[0], Test)
                always = part.parts[0].writes & part.parts[1].writes
                picks = _picks(site, branch, (*before, *parts[:at]))
                yield from (pick for pick in picks if is_forced or pick.writes & always)


def _pick_at(parts: Sequence[Program], first: int, inputs: int) -> tuple[Program, ...]:
    """The choices since the last test, and the tests from `first` on that read them."""
    earlier = takewhile(lambda part: isinstance(part, Statement), reversed(parts[:first]))
    choices = [part for part in earlier if isinstance(part, AssignAny)][::-1]
    picked = sequence(choices).writes
    tests = list(takewhile(lambda p: isinstance(p, Test) and p.names & picked, parts[first:]))
    following = parts[first + len(tests) :][:1]
    if tests[1:] and any(isinstance(part, Assign) and part.writes & inputs for part in following):
        tests.pop()  # it guards that assignment
    tested = sequence(tests).names
    return (*(choice for choice in choices if choice.writes & tested), *tests)


def _staying(loop: Loop, pick: _Pick, always: bool) -> Loop:
    """The loop in which a pick is always left out, or in which it may be."""

    def inside(part: Program) -> Program:
        return with_parts(part, [*map(changed, part.parts)]) if isinstance(part, Choice) else part

    def changed(program: Program) -> Program:
        parts = in_sequence(program)
        own = [at for at, part in enumerate(parts) if any(part is one for one in pick.parts)]
        if not own:
            return sequence([*map(inside, parts)])
        span = range(own[0], own[-1] + 1)
        stay = [parts[at] for at in span if at not in own]
        either = Choice(sequence(stay), sequence([parts[at] for at in span]))
        return sequence(
            [*parts[: span.start], *(stay if always else [either]), *parts[span.stop :]]
        )

    return with_parts(loop, [changed(loop.body)])


def _may_always_stay(site: ControlLoop, pick: _Pick, known: Knowledge, work: Work) -> bool:
    """Whether it is proved that the old values pass the test. Then staying adds no run."""
    before = rewritten(as_plays(sequence(pick.before)), by_its_domain)
    passes = Box(before, pick.condition)
    symbols = symbols_of([site.lead, site.loop])
    while isinstance(answer := work.ask([*known.facts, Not(without_programs(passes))]), Sat):
        if not known.rules_out(state_of(answer.model, symbols), work):
            return False
    return isinstance(answer, Unsat) and known.prove(passes)


def _flaw(site: ControlLoop, pick: _Pick, run: Run) -> Flaw:
    names = unmask(pick.writes)
    keeps = "keeps its value" if len(names) == 1 else "keep their values"
    is_input = pick.writes & _inputs(site, pick.writes)
    message = (
        f"The claim fails if {listed(names)} merely {keeps} "
        f"in place of {placed(pick.parts)}, as in this run. "
    ) + (
        "That is as it should be if the controller makes this choice, and not the environment."
        if is_input
        else "So the model is safe only because the environment gets out of the way. Let it stay "
        "put, with `++ ?true;`, and strengthen the controller's guard until the claim holds again."
    )
    return Flaw(NOTE if is_input else WARNING, pick.parts, message, run)
