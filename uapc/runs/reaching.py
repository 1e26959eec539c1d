"""Checked runs of a loop that end in a wanted state, within a limit on the work.

Z3 solves for the first few rounds, with every value open. For a state that lies further away, a
*walk* starts from fixed values, favours one route through the body, and lets each ODE run long.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from itertools import islice, product

from uapc.arithmetic.solver import Model, Sat, Unknown
from uapc.check.terms import (
    FALSE,
    ODE,
    ZERO,
    AssignAny,
    Box,
    Cmp,
    Formula,
    Loop,
    Or,
    Program,
    Term,
    walk,
)
from uapc.errors import OutOfTime
from uapc.ode.numerics import symbols_of
from uapc.runs.candidates import Candidate, start_symbols
from uapc.runs.checking.flows import Duration
from uapc.runs.checking.paths import Move, Require
from uapc.runs.checking.replay import Made, Proposal, replay
from uapc.runs.checking.states import State
from uapc.runs.checking.values import precision
from uapc.runs.describing import describe
from uapc.runs.plain_numbers import approximate, pin, plainest, substituted
from uapc.runs.results import Run
from uapc.runs.routes import Route, against, routes
from uapc.runs.stepping import Stepper, Steps, comparisons
from uapc.runs.unrolling import Unrolling
from uapc.runs.work import Work

_Wishes = Callable[[Term, Model], Iterator[Fraction]]
_MOST_ROUNDS = 400
_ENDS_PER_ROUND = 8
_LEADS = 4
_STRICT = {"<=": "<", ">=": ">"}
_LIVELY = (Fraction(1), Fraction(2))
"""Values for constants. With zero, a run tends to show nothing."""


@dataclass(frozen=True)
class Arrival:
    """A run that has passed the check."""

    start: Mapping[Term, Fraction]
    made: Sequence[Made]
    _plainer: Callable[[], Arrival | None] = lambda: None

    def plainest(self) -> Arrival:
        """A run along the same path, with numbers that are easy to read."""
        return self._plainer() or self

    @property
    def has_rounds(self) -> bool:
        return any(isinstance(one.move, Loop) for one in self.made)

    @property
    def run(self) -> Run:
        """A test that nobody wrote, such as one for the assumptions, is no step of it."""
        *steps, last = self.made
        return describe(self.start, [*(one for one in steps if not _is_invented(one.move)), last])

    @property
    def state(self) -> State:
        return self.made[-1].state


class Explorer:
    """Looks for runs of `lead; {body}*` that break a claim, or that end where `aim` holds.

    Only the run and the broken claim are checked. The aim merely guides the search.
    """

    def __init__(
        self, lead: Program, loop: Loop, claim: Formula = FALSE, aim: Formula | None = None
    ) -> None:
        self._formula = Box(lead, Box(loop, claim))
        self._symbols = start_symbols(self._formula)
        self._leads = routes(lead)[:_LEADS]
        self._rounds = [Route((1,), (loop,)).then(route) for route in routes(loop.body)]
        endings = against(claim) if aim is None else [Route((0,), (Require(aim, True),))]
        self._endings = [Route((0,)).then(ending) for ending in endings]

    def solve(self, rounds: int, work: Work, timed: bool = False) -> Iterator[Arrival]:
        """Runs of exactly so many rounds. If `timed`, some time passes in them."""
        with suppress(OutOfTime):
            for parts in product(self._leads, *[self._rounds] * rounds, self._endings):
                if arrival := self._solved(reduce(Route.then, parts), work, timed):
                    yield arrival

    def _solved(self, route: Route, work: Work, timed: bool) -> Arrival | None:
        work.spend(5 * len(route.moves))
        unrolling = Unrolling().follow(route.moves)
        conditions = list(unrolling.conditions)
        if timed:
            lasting: list[Formula] = [
                Cmp(">", f.duration, ZERO) for f in unrolling.flows if f.duration.names
            ]
            if not lasting:
                return None
            conditions.insert(0, reduce(Or, lasting))
        candidate = Candidate(self._formula, self._symbols, route.turns, route.moves)
        fixed: Mapping[Term, Fraction] = {}
        if isinstance(answer := work.ask(conditions), Unknown):
            fixed = self._constants(work)
            answer = work.ask(conditions := substituted(conditions, fixed))
        if not isinstance(answer, Sat):
            return None
        unknowns = [x for x in candidate.unknowns(unrolling) if x not in fixed]
        unknowns.sort(key=lambda x: not self._is_constant(x))

        def pinned(wishes: _Wishes) -> Arrival | None:
            for order in (unknowns, unknowns[::-1]):  # what comes last may have to be irrational
                exact, model = pin(conditions, answer.model, order, wishes)
                for symbol, value in fixed.items():
                    model = model.moved(symbol, value)
                proposal = candidate.proposal(
                    unrolling, {**exact, **fixed}, partial(approximate, model)
                )
                if proposal and (arrival := self._checked(proposal)):
                    return arrival
            return None

        work.spend(10 * len(unknowns))
        is_rational = all(answer.model.rational(x) is not None for x in unknowns)
        if is_rational and (arrival := pinned(lambda *_: iter(()))):
            return replace(arrival, _plainer=partial(pinned, self._wishes))
        work.spend(50 * len(unknowns))
        return pinned(self._wishes)

    def _is_constant(self, symbol: Term) -> bool:
        return symbol in self._symbols and not symbol.names & self._formula.writes

    def _wishes(self, unknown: Term, model: Model) -> Iterator[Fraction]:
        yield from _LIVELY if self._is_constant(unknown) else ()
        yield from plainest(approximate(model, unknown), model.rational(unknown))

    def _constants(self, work: Work) -> dict[Term, Fraction]:
        """Values for the constants that the assumptions allow, to lower the degree."""
        for _, start, _ in self._starts(work):
            return {x: value for x, value in start.items() if self._is_constant(x)}
        return {}

    def _checked(self, proposal: Proposal) -> Arrival | None:
        made = replay(self._formula, proposal)
        return None if made is None else Arrival(proposal.start, made)

    def _starts(
        self, work: Work, hint: Sequence[Formula] = ()
    ) -> Iterator[tuple[Route, dict[Term, Fraction], Steps]]:
        """A start for each lead: off the edges of its assumptions, and able to begin a round."""
        for lead in self._leads:
            unrolling = Unrolling().follow(lead.moves)
            conditions = unrolling.conditions
            answer = work.ask(conditions)
            for wanted in ([*hint], *self._preferences(lead, conditions)):
                if isinstance(answer, Sat) and wanted:
                    if all(map(answer.model.holds, wanted)):
                        conditions = [*conditions, *wanted]
                    elif isinstance(better := work.ask([*conditions, *wanted]), Sat):
                        answer, conditions = better, [*conditions, *wanted]
            if not isinstance(answer, Sat):
                continue
            durations = {f.position: f.duration for f in unrolling.flows}
            unknowns = [
                *self._symbols,
                *unrolling.choices.values(),
                *filter(_is_open, durations.values()),
            ]
            work.spend(10 * len(unknowns))
            exact, _ = pin(conditions, answer.model, unknowns, lambda *_: iter(_LIVELY[:1]))
            if len(exact) < len(unknowns):
                continue
            start = {symbol: exact[symbol] for symbol in self._symbols}
            choices = {at: exact[x] for at, x in unrolling.choices.items()}
            times = {at: Duration(exact.get(x, Fraction(0))) for at, x in durations.items()}
            proposal = Proposal(start, (*lead.turns, 0), choices, times)
            if made := replay(Box(self._formula.program, FALSE), proposal):
                yield lead, start, Steps(made[-1].state, choices, times)

    def _preferences(self, lead: Route, assumed: Sequence[Formula]) -> Iterator[list[Formula]]:
        """Groups of conditions that make a start more telling, in the order of their worth."""
        yield from ([strict] for strict in _strictly(assumed))
        for route in self._rounds[:_LEADS]:
            moves = lead.then(route).moves
            guards = Unrolling().follow([_at_once(move) for move in moves]).conditions
            guards = [guard for guard in guards if guard not in assumed]
            yield guards
            yield _strictly([guard for guard in guards if not _is_settled(guard)])

    def walk(self, work: Work, hint: Sequence[Formula] = ()) -> Iterator[Arrival]:
        """Runs of any number of rounds. The start meets the `hint` if it can."""
        aims = comparisons(move for ending in self._endings for move in ending.moves)
        with suppress(OutOfTime):
            walks = [
                self._walk(Stepper(work, aims, lean), favourite, *start)
                for start in self._starts(work, hint)
                for lean in self._leanings()
                for favourite in range(len(self._rounds))
            ]
            while walks:  # a round of each in turn, so that a short run is found first
                for one in list(walks):
                    with precision():
                        proposals = next(one, None)
                    if proposals is None:
                        walks.remove(one)
                    for proposal in proposals or ():
                        work.spend(10 * len(proposal.turns))
                        if arrival := self._checked(proposal):
                            yield arrival

    def _leanings(self) -> tuple[int, ...]:
        chooses = any(isinstance(part, AssignAny) for part in walk(self._formula.body))
        return (1, -1) if chooses else (1,)

    def _walk(
        self,
        stepper: Stepper,
        favourite: int,
        route: Route,
        start: dict[Term, Fraction],
        now: Steps,
    ) -> Iterator[list[Proposal]]:
        """For each round, a run that seems to arrive in it, if there is one."""
        seen = {now.state.key}
        for _ in range(_MOST_ROUNDS):
            best: tuple[tuple[bool, bool], Route, Steps] | None = None
            hits: list[Proposal] = []
            for one in (*self._rounds[favourite:], *self._rounds[:favourite]):
                longer = route.then(one)
                ends = stepper.ends(longer.moves, now, len(route.moves))
                for end in islice(ends, _ENDS_PER_ROUND):
                    if end.state.key in seen:
                        continue
                    hits = hits or list(islice(self._endings_of(stepper, longer, start, end), 1))
                    lasts = any(end.durations[len(route.moves) + at].time for at in one.flows)
                    merit = lasts and not end.last, not end.last
                    if best is None or merit > best[0]:
                        best = merit, longer, end
                if best and best[0][0]:
                    break
            yield hits
            if best is None:
                return
            _, route, now = best
            seen.add(now.state.key)

    def _endings_of(
        self, stepper: Stepper, route: Route, start: dict[Term, Fraction], now: Steps
    ) -> Iterator[Proposal]:
        for ending in self._endings:
            whole = route.then(ending)
            for end in stepper.ends(whole.moves, now, len(route.moves)):
                yield Proposal(start, whole.turns, end.choices, end.durations)


def _is_invented(move: Move) -> bool:
    return isinstance(move, Require) and move.test is not None and move.test.origin is None


def _is_open(duration: Term) -> bool:
    return bool(duration.names)


def _strictly(conditions: Sequence[Formula]) -> list[Formula]:
    weak = (c for c in conditions if isinstance(c, Cmp) and c.op in _STRICT)
    return [Cmp(_STRICT[atom.op], *atom.parts) for atom in weak]


def _is_settled(guard: Formula) -> bool:
    """Whether it compares numbers only, as `t>=0` does after `t:=0`."""
    return not symbols_of([guard])


def _at_once(move: Move) -> Move:
    return Require(move.domain, True) if isinstance(move, ODE) else move
