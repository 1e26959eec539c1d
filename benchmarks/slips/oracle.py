"""Says whether a mutant has the flaw of its slip, by random runs in floating point.

It shares no code with the audit or with `uapc.runs`, and it never sees what they say. It can miss a
flaw that only a rare run shows.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from random import Random

from benchmarks.slips.seeding import BRANCH, DOMAIN, RESET, Design
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Model, Sat, Unsat, refute
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.terms import (
    ODE,
    Assign,
    AssignAny,
    Choice,
    Cmp,
    Formula,
    Node,
    Program,
    Quantifier,
    Seq,
    Statement,
    Term,
    Test,
    Var,
    conjuncts,
    walk,
)
from uapc.check.variables import free_variables, with_parts
from uapc.ode.numerics import compiled, is_computable, symbols_of
from uapc.ode.simulation import runge_kutta_step

State = dict[Term, Fraction]
Line = tuple[Program, ...]
_RUNS, _ROUNDS, _STEP = 5, 12, 1 / 32
_VALUES = [Fraction(n, 2) for n in (-6, -2, -1, 0, 1, 2, 2, 3, 4, 6, 10)]
_TINY = 1e-6


def has_flaw(slip: str, original: Design, mutant: Design, seed: int) -> bool:
    """The flaws are those that docs/findings.md defines, as far as this slip has caused them."""
    if slip == DOMAIN and _guards_are_idle(mutant):
        return True
    runs = _Runs(mutant, Random(seed))
    if slip == BRANCH:
        return any(
            runs.is_stuck(s, mutant) and not runs.is_stuck(s, original) for s in runs.states()
        )
    if slip in (RESET, DOMAIN):
        return any(
            runs.stands_still(s, mutant) and not runs.stands_still(s, original)
            for s in runs.states()
        )
    read = [x for x in symbols_of([mutant.post]) if x.names & free_variables(mutant.post)]
    if not free_variables(mutant.post) & mutant.loop.writes:
        return bool(read)
    made = [run for run in runs.runs() if run[1:]]
    return bool(made) and all(state[x] == run[0][x] for run in made for state in run for x in read)


def _guards_are_idle(design: Design) -> bool:
    """A choice has a guard on the state, and yet each round ends in a domain that has the claim."""
    odes = [part for part in walk(design.loop) if isinstance(part, ODE)]
    moving = sum({Var(equation.var).names for ode in odes for equation in ode.equations})
    choices = [part for part in walk(design.loop) if isinstance(part, Choice)]
    guarded = any(isinstance(p, Test) and p.names & moving for c in choices for p in walk(c))
    read = free_variables(design.post)
    writers = [[p for p in line if p.writes & read] for line in _lines(design.loop.body)]
    return guarded and all(not found or isinstance(found[-1], ODE) for found in writers)


def _lines(program: Program | None) -> list[Line]:
    if isinstance(program, Choice):
        return _lines(program.left) + _lines(program.right)
    if isinstance(program, Seq):
        return [a + b for a, b in product(_lines(program.left), _lines(program.right))]
    return [() if program is None else (program,)]


def _put(node: Node, values: Mapping[Term, Term]) -> Node:
    if isinstance(node, Term) and node in values:
        return values[node]
    if isinstance(node, Quantifier):
        values = {x: value for x, value in values.items() if x != Var(node.var)}
    return with_parts(node, [_put(part, values) for part in node.parts])


def _symbolically(line: Line, state: State) -> tuple[list[Formula], dict[Term, Term], list[Term]]:
    """The conditions of a line whose ODEs take no time, its last values, and its unknowns."""
    values = {x: numeral(value) for x, value in state.items()}
    conditions: list[Formula] = []
    unknowns: list[Term] = []
    for part in line:
        if isinstance(part, AssignAny):
            unknowns.append(Var(f"chosen#{len(unknowns)}"))
            values[Var(part.var)] = unknowns[-1]
        elif isinstance(part, Assign):
            values[Var(part.var)] = _put(part, values).parts[0]
        else:
            conditions += conjuncts(_put(part, values).parts[-1])
    return conditions, values, unknowns


class _Runs:
    def __init__(self, design: Design, random: Random) -> None:
        self._design, self._random = design, random
        self._symbols = symbols_of(
            [
                design.formula,
                *(Var(p.var) for p in walk(design.formula) if isinstance(p, Statement)),
            ]
        )

    def states(self) -> Iterator[State]:
        return (state for run in self.runs() for state in run)

    def runs(self) -> Iterator[list[State]]:
        """The states between the rounds of some runs."""
        for _ in range(_RUNS):
            model = self._solve(conjuncts(self._design.assumed), self._symbols)
            start = model and self._values(model, {x: x for x in self._symbols})
            setup = self._random.choice(_lines(self._design.setup))
            if start and (made := self._follow(setup, start, 0)):
                yield [
                    made[0],
                    *(state for state, _ in islice(self._rounds(made[0], self._design), _ROUNDS)),
                ]

    def is_stuck(self, state: State, design: Design) -> bool:
        for line in _lines(design.loop.body):
            flows = [at for at, part in enumerate(line) if isinstance(part, ODE)]
            conditions, _, _ = _symbolically(line[: flows[0] + 1] if flows else line, state)
            if not isinstance(refute(conditions, briefly=True), Unsat):
                return False
        return True

    def stands_still(self, state: State, design: Design) -> bool:
        """Whether each line can be tried many times over, and some run, but none takes time."""
        tries = 0
        for _ in range(3):
            after = []
            for line in _lines(design.loop.body) * 4:
                if made := self._follow(line, state, 4 * _STEP):
                    if made[1] > _TINY:
                        return False
                    after.append(made[0])
            if not after:
                break
            state, tries = self._random.choice(after), tries + 1
        return tries > 0

    def _rounds(self, state: State, design: Design) -> Iterator[tuple[State, float]]:
        lines = _lines(design.loop.body)
        while True:
            self._random.shuffle(lines)
            longest = self._random.choice([0.5, 3, 3])
            made = next(filter(None, (self._follow(line, state, longest) for line in lines)), None)
            if made is None:
                return
            yield made
            state = made[0]

    def _follow(self, line: Line, state: State, longest: float) -> tuple[State, float] | None:
        """Where a line ends and how long it took, or None if a test or a domain stops it."""
        deadline.check()
        cut = next((at + 1 for at, part in enumerate(line) if isinstance(part, ODE)), len(line))
        conditions, values, unknowns = _symbolically(line[:cut], state)
        model = self._solve(conditions, unknowns)
        if model is None or (after := self._values(model, values)) is None:
            return None
        if not line or not isinstance(ode := line[cut - 1], ODE):
            return after, 0
        after, time = self._evolve(ode, after, longest)
        rest = self._follow(line[cut:], after, longest)
        return rest and (rest[0], time + rest[1])

    def _solve(self, conditions: Sequence[Formula], unknowns: Sequence[Term]) -> Model | None:
        if not isinstance(answer := refute(conditions, briefly=True), Sat):
            return None
        for unknown in self._random.sample(list(unknowns), len(unknowns)):
            value = self._random.choice(_VALUES)
            narrower = [*conditions, Cmp("=", unknown, numeral(value))]
            if all(map((moved := answer.model.moved(unknown, value)).holds, conditions)):
                answer, conditions = Sat(moved), narrower
            elif isinstance(found := refute(narrower, briefly=True), Sat):
                answer, conditions = found, narrower
        return answer.model

    def _values(self, model: Model, terms: Mapping[Term, Term]) -> State | None:
        values = {x: model.rational(term) for x, term in terms.items()}
        known = {x: value for x, value in values.items() if value is not None}
        return known if len(known) == len(values) else None

    def _evolve(self, ode: ODE, state: State, longest: float) -> tuple[State, float]:
        """Follow it for as long as its domain allows. A value near a simple fraction takes that."""
        moving: list[Term] = [Var(equation.var) for equation in ode.equations]
        symbols = list(dict.fromkeys([*moving, *state]))
        parts = [ode.domain, *(equation.term for equation in ode.equations)]
        if not all(map(is_computable, parts)):
            return state, longest  # so that it is not taken for a standstill
        domain, rates = compiled(parts[:1], symbols), compiled(parts[1:], symbols)
        point, time, step = [float(state[x]) for x in symbols], 0.0, _STEP
        least = min(0.0, domain(point)[0])
        while time < longest and step > 1e-12:
            ahead = runge_kutta_step(rates, point, step)
            if domain(ahead)[0] >= least and max(map(abs, ahead)) < 1e9:
                point, time = ahead, time + step
            else:
                step /= 2
        for denominator in (10**4, 10**15):
            moved = {
                x: Fraction(v).limit_denominator(denominator)
                for x, v in zip(moving, point, strict=False)
            }
            inside = _symbolically((ode,), state | moved)[0]
            if time > _TINY and isinstance(refute(inside, briefly=True), Sat):
                return state | moved, time
        return state, time
