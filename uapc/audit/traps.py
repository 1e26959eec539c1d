"""The search that `stuck` and `time-stops` share: rule out all traps, or find runs into some."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from flint import arb

from uapc.arithmetic.solver import Model, Sat, Unsat
from uapc.audit.conditions import without_programs
from uapc.audit.escapes import Escapes
from uapc.audit.knowledge import Knowledge
from uapc.audit.loops import ControlLoop
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.terms import Cmp, Diamond, Formula, Node, Term, conjunction, walk
from uapc.check.variables import is_first_order
from uapc.errors import OutOfTime
from uapc.ode.numerics import symbols_of
from uapc.runs.checking.replay import start_state
from uapc.runs.checking.states import State
from uapc.runs.checking.values import fraction
from uapc.runs.describing import deciding_parts
from uapc.runs.plain_numbers import approximate
from uapc.runs.reaching import Arrival, Explorer
from uapc.runs.results import Run
from uapc.runs.work import Work

PROOF_SECONDS = 4.0
_MOST_STEPS = 24
_DIGITS = 10**12
Obstacle = tuple[Formula, State]
"""A test or a domain, with the state in which it stands in the way."""


class Traps:
    def __init__(self, site: ControlLoop, known: Knowledge, escapes: Escapes, work: Work) -> None:
        self._site, self._known, self.escapes, self._work = site, known, escapes, work
        self._symbols = symbols_of([site.lead, site.loop, site.claim])
        self._suspect: State | None = None
        self._needs_time = False
        self._covered: dict[Formula, bool] = {}
        self.wanted: list[Formula] = []
        """What else has to hold of a trap, for it to be of interest."""
        if site.is_game:  # elsewhere it may be we who have lost
            self.wanted += filter(is_first_order, (*known.invariants, site.post)[:1])

    def are_ruled_out(self) -> bool:
        """Whether it is proved that each round starts in a state with an escape."""
        is_covered = self._are_covered([])
        self._covered[conjunction(self.escapes.none_known)] = is_covered
        return is_covered and self._known.prove(self.escapes.some_run)

    def _are_covered(self, among: Sequence[Formula]) -> bool:
        """Learn escapes and facts until no state is left, or until one resists."""
        for _ in range(_MOST_STEPS):
            answer = self._work.ask([*self._known.facts, *among, *self.escapes.none_known])
            if not isinstance(answer, Sat):
                return isinstance(answer, Unsat)
            state = self._suspect = state_of(answer.model, self._symbols)
            if not (
                self.escapes.add_one_from(state, self._work)
                or self._known.rules_out(state, self._work)
            ):
                break
        return False

    def after_some_rounds(self) -> Iterator[Arrival]:
        """Runs with rounds into a state without a known escape. Ask `at_the_start` first."""
        work, timed = self._work, self._needs_time
        yield from self._arrivals(lambda to: to.solve(1, work.part(2500), timed))
        yield from self._arrivals(lambda to: to.walk(work.part(6000)))
        yield from self._arrivals(lambda to: to.solve(2, work.part(2500), timed))
        yield from self._arrivals(lambda to: to.walk(work.part(3000), self._suspect_constants()))

    def into_a_dead_end(self) -> Iterator[Arrival]:
        """A short cut that needs no escapes: a run up to where time plainly stops."""
        aim = self.escapes.dead_end
        if aim is not None and self._site.exact:
            explorer = Explorer(
                self._site.lead, self._site.plays, aim=conjunction([*self.wanted, aim])
            )
            yield from islice(filter(_has_lasted, explorer.walk(self._work.part(2500))), 1)

    def at_the_start(self) -> Iterator[Arrival]:
        """One start without a known escape, if any is found."""
        found = list(islice(self._arrivals(lambda to: to.solve(0, self._work.part(2500))), 1))
        # Such a start is often not meant, and a round that takes no time would only repeat it.
        self._needs_time = bool(found and self._site.odes)
        yield from found

    def spare_some_start(self) -> bool:
        """Whether some start seems to have an escape. A warning rests on a no, but claims none."""
        return bool(self.escapes.none_known) and not isinstance(
            self._work.ask([self._site_start(self.escapes.some_run)]), Unsat
        )

    def _site_start(self, formula: Formula) -> Formula:
        return without_programs(Diamond(self._site.lead, formula))

    def _suspect_constants(self) -> list[Formula]:
        constants = [x for x in self._symbols if not x.names & self._site.loop.writes]
        return self._suspect.facts(constants) if self._suspect else []

    def _arrivals(self, search: Callable[[Explorer], Iterator[Arrival]]) -> Iterator[Arrival]:
        """The search starts again whenever the aim has changed."""
        with suppress(OutOfTime):
            for _ in range(_MOST_STEPS if self._site.exact else 0):
                if self._is_settled():
                    return
                aim = self._aim()
                for arrival in search(Explorer(self._site.lead, self._site.plays, aim=aim)):
                    if self._needs_time and not _has_lasted(arrival):
                        continue
                    if not self.escapes.add_one_from(arrival.state, self._work):
                        self._work.spend(500)
                        plain = arrival.plainest()
                        if plain is arrival or not self.escapes.add_one_from(
                            plain.state, self._work
                        ):
                            yield plain
                    if aim != self._aim():
                        break
                else:
                    return

    def _is_settled(self) -> bool:
        """Whether no trap of interest is left, as far as Z3 has been asked."""
        if self._aim() not in self._covered:
            is_covered = self._are_covered(self.wanted)
            self._covered[self._aim()] = is_covered
        return self._covered[self._aim()]

    def _aim(self) -> Formula:
        return conjunction([*self.wanted, *self.escapes.none_known])


def state_of(model: Model, symbols: Sequence[Term]) -> State:
    """An irrational value is rounded."""
    values = {x: model.rational(x) for x in symbols}
    return start_state(
        {x: Fraction(approximate(model, x)) if v is None else v for x, v in values.items()}
    )


def facts_of(state: State, about: Node | Sequence[Term]) -> list[Formula]:
    """What is certain in a state about some symbols. The ends of a ball are rounded outward."""
    symbols = set(walk(about) if isinstance(about, Node) else about)
    balls = {x: v for x, v in state.values.items() if x in symbols and isinstance(v, arb)}
    facts = state.facts(symbols - balls.keys())
    for x, ball in balls.items():
        low, high = (fraction(end.fmpq()) * _DIGITS // 1 for end in (ball.lower(), ball.upper()))
        facts.append(Cmp(">=", x, numeral(Fraction(low, _DIGITS))))
        facts.append(Cmp("<=", x, numeral(Fraction(high + 1, _DIGITS))))
    if state.level is not None and any(state.level.names & x.names for x in balls):
        facts.append(Cmp("=", *state.level.parts))
    return facts


def _has_lasted(arrival: Arrival) -> bool:
    return any(one.evolution and one.evolution.time > 0 for one in arrival.made)


def run_into(arrival: Arrival, ending: str, obstacles: Sequence[Obstacle], written: int) -> Run:
    parts = [p for guard, state in obstacles for p in deciding_parts(guard, False, state, written)]
    shown = {(part.text, part.origin): part for part in reversed(parts)}
    run = arrival.run
    return replace(run, broken=tuple(reversed(shown.values())), ending=ending)
