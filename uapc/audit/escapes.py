"""Ways in which a loop can go on. A *trap* is a state that has none.

An *escape* is a route through the body as a program without `++`. An ODE that takes no time is
the test of its domain. If time has to pass, one ODE is the test that it can last for a moment.
So `?l<9; f:=1; {l'=f & l<=9}` has the escape `?l<9; f:=1; ?l<=9`, whose runs are runs of the body.

Escapes are collected one by one: Z3 names a state that the known ones do not cover, and an escape
from that state is added. Most bodies need two or three, however many routes they have.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice
from operator import or_

from uapc import kernel
from uapc.audit.conditions import can_run, for_a_moment
from uapc.audit.loops import sequence, statements
from uapc.check.terms import (
    FALSE,
    ODE,
    ONE,
    TRUE,
    ZERO,
    And,
    Assign,
    AssignAny,
    BinOp,
    Cmp,
    Diamond,
    Equation,
    Formula,
    Loop,
    Not,
    Or,
    Program,
    Term,
    Test,
    Var,
    conjunction,
    conjuncts,
    mask,
    walk,
)
from uapc.check.variables import free_variables, primes
from uapc.errors import OutOfTime
from uapc.runs.checking.paths import Require
from uapc.runs.checking.states import State
from uapc.runs.checking.values import evaluate
from uapc.runs.routes import routes
from uapc.runs.stepping import may_hold
from uapc.runs.work import Work
from uapc.syntax.naming import fresh

Line = tuple[Program, ...]
"""Assignments, tests and ODEs, one after another."""

_ROUNDS_BEFORE_TIME = 3
_STATES_PER_ROUND = 6
_WITNESSES_PER_LINE, _WITNESS_WORK = 3, 300


def lines_of(program: Program) -> list[Line]:
    """Its routes as programs. Those with few tests and choices come first."""
    found = [
        tuple(
            move.test or Test(move.formula) if isinstance(move, Require) else move
            for move in route.moves
            if not isinstance(move, Loop)
        )
        for route in routes(program)
    ]
    return sorted(found, key=lambda line: sum(isinstance(p, Test | AssignAny) for p in line))


def at_once(line: Sequence[Program]) -> Line:
    return tuple(Test(part.domain) if isinstance(part, ODE) else part for part in line)


def with_clock(ode: ODE, clock: str) -> ODE:
    return ODE((*ode.equations, Equation(clock, ONE)), ode.domain, origin=ode.origin)


class Escapes:
    """If `timed`, only a way to let time pass counts. Rounds that take none may come first."""

    def __init__(self, body: Program, timed: bool) -> None:
        self.lines, self._timed = lines_of(body), timed
        self._clock = fresh("clock", body.names)
        self._assigned = mask(
            *(p.var for p in statements(body) if isinstance(p, Assign | AssignAny))
        )
        self._read = free_variables(body)
        self._known: dict[Formula, Line] = {}
        self._witnessed: dict[Line, int] = {}

    @property
    def none_known(self) -> list[Formula]:
        """These hold in every trap."""
        return [Not(condition) for condition in self._known]

    @property
    def some_run(self) -> Formula:
        """That one of the known escapes has a run, for the kernel to prove."""
        runs: list[Formula] = [Diamond(sequence(line), TRUE) for line in self._known.values()]
        return reduce(Or, runs) if runs else FALSE

    def add_one_from(self, state: State, work: Work) -> bool:
        """Whether a new escape was found that this state can take."""
        lines = [
            line
            for line in self.lines
            if not self._timed or may_hold(state, self._lasting(line), work)
        ]
        for before, _ in (
            self.standing_still(state, work) if self._timed and lines else [((), state)]
        ):
            for line in lines:
                for escape in self._through(before, line, state, work):
                    work.spend(10 * len(escape))
                    condition = can_run(escape)
                    if condition not in self._known and may_hold(state, condition, work):
                        self._known[condition] = escape
                        self._witnessed[line] = self._witnessed.get(line, 0) + 1
                        return True
        return False

    def _lasting(self, line: Line) -> Formula:
        """What it takes for one of its ODEs to go on, as far as no assignment can change that."""
        needs = (conjuncts(for_a_moment(ode, ode.domain)) for ode in line if isinstance(ode, ODE))
        fixed = [conjunction([n for n in some if not n.names & self._assigned]) for some in needs]
        return reduce(Or, fixed) if fixed else FALSE

    @property
    def dead_end(self) -> Formula | None:
        """A plain reason for time to stop, if there can be one: a clock that nothing resets."""
        needs = list(dict.fromkeys(map(self._lasting, self.lines)))
        moving = reduce(
            or_, (p.writes for line in self.lines for p in line if isinstance(p, ODE)), 0
        )
        if all(need == FALSE or need.names & moving for need in needs):
            return conjunction([Not(need) for need in needs])
        return None

    def standing_still(self, state: State, work: Work) -> Iterator[tuple[Line, State]]:
        """Rounds that take no time, each with a new state that it leads to. The first is empty."""
        level: list[tuple[Line, State]] = [((), state)]
        seen = {self._what_counts(state)}
        yield level[0]
        for _ in range(_ROUNDS_BEFORE_TIME):
            earlier, level = level, []
            for before, start in earlier:
                for line in self.lines:
                    for made, end in first_run(at_once(line), start, work):
                        if (key := self._what_counts(end)) not in seen and len(
                            level
                        ) < _STATES_PER_ROUND:
                            seen.add(key)
                            level.append(((*before, *made), end))
                            yield level[-1]

    def _what_counts(self, state: State) -> object:
        """The values that a round can read before it writes them."""
        return State({x: v for x, v in state.values.items() if x.names & self._read}).key

    def _through(self, before: Line, line: Line, state: State, work: Work) -> Iterator[Line]:
        """Escapes along a line that may be open to a state, those without quantifiers first."""
        flows = [(at + len(before), ode) for at, ode in enumerate(line) if isinstance(ode, ODE)]
        whole, has_quota = (*before, *line), self._witnessed.get(line, 0) < _WITNESSES_PER_LINE
        plain = at_once(whole)
        chooses = any(isinstance(part, AssignAny) for part in line)
        if not _may_begin(whole, state, work):
            return
        if not self._timed:
            if has_quota or not chooses:
                yield from (made for made, _ in first_run(plain, state, work))
            if chooses:
                yield plain
        for at, ode in flows if self._timed else ():
            lasting = Test(And(ode.domain, for_a_moment(ode, ode.domain)))
            tried = (*plain[:at], lasting, *plain[at + 1 :])
            if not _may_begin(tried[: at + 1], state, work):
                continue
            made = [made for made, _ in first_run(tried, state, work) if has_quota or not chooses]
            for one in (*made, *[tried] * chooses):
                then = conjunction([ode.domain, can_run(one[at + 1 :])])
                yield (*one[:at], Test(And(ode.domain, for_a_moment(ode, then))))
        for at, ode in flows:
            # A later test may ask for a certain duration, as `?t=T` does.
            waits = any(isinstance(p, Test) and p.names & ode.writes for p in plain[at + 1 :])
            if waits and kernel.solution_order(ode) is not None:
                run = (Assign(self._clock, ZERO), with_clock(ode, self._clock))
                lasted = Test(Cmp(">", Var(self._clock), ZERO))
                yield (*plain[:at], *run, lasted, *plain[at + 1 :])


def _may_begin(line: Line, state: State, work: Work) -> bool:
    """Whether the tests pass that read no chosen value, and none that an ODE has changed."""
    open_values = 0
    for part, plain in zip(line, at_once(line), strict=True):
        if isinstance(plain, Test):
            settled = (f for f in conjuncts(plain.formula) if not f.names & open_values)
            if not all(may_hold(state, formula, work) for formula in settled):
                return False
        elif isinstance(part, Assign) and not part.term.names & open_values:
            state = state.after({Var(part.var): evaluate(part.term, state.values)})
            open_values &= ~part.writes
            continue
        open_values |= part.writes
    return True


def first_run(line: Line, state: State, work: Work) -> list[tuple[Line, State]]:
    """One run of a line without ODEs, or none if none is found. Each `x:=*` gets a term."""
    if any(isinstance(part, AssignAny) for part in line) and not _may_begin(line, state, work):
        return []
    try:
        return list(islice(_runs(line, 0, state, work.part(_WITNESS_WORK)), 1))
    except OutOfTime:
        work.spend(0)  # raises again if more than this search is over
        return []


def _runs(line: Line, first: int, state: State, work: Work) -> Iterator[tuple[Line, State]]:
    for at in range(first, len(line)):
        part = line[at]
        if isinstance(part, Test) and not may_hold(state, part.formula, work):
            return
        if isinstance(part, Assign):
            state = state.after({Var(part.var): evaluate(part.term, state.values)})
        elif isinstance(part, AssignAny):
            for term in dict.fromkeys(_witnesses(Var(part.var), line[at + 1 :])):
                chosen = (*line[:at], Assign(part.var, term), *line[at + 1 :])
                yield from _runs(chosen, at, state, work)
            return
    yield line, state


def _witnesses(x: Var, later: Line) -> Iterator[Term]:
    """Values that may pass the later tests: what those compare x with, its old value, 0 and 1."""
    written = reduce(int.__or__, (p.writes for p in later if isinstance(p, AssignAny)), x.names)
    near: list[Term] = []
    for part in (node for test in later if isinstance(test, Test) for node in walk(test)):
        if (
            isinstance(part, Cmp) or (isinstance(part, BinOp) and part.op == "-")
        ) and x in part.parts:
            other = part.right if part.left == x else part.left
            near += [other] * (not other.names & written and not primes(other.names))
    yield from (*near[:3], x, ZERO, ONE)
    yield from (BinOp(op, term, ONE) for term in near[:1] for op in "+-")
