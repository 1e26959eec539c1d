"""Finds the loops that a claim is about, each with what leads to it and what must hold after it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from uapc.check.arithmetic.polynomials import number
from uapc.check.terms import (
    ODE,
    TRUE,
    And,
    AssignAny,
    Box,
    Choice,
    Diamond,
    Dual,
    Exists,
    Forall,
    Formula,
    Imply,
    Loop,
    Modality,
    Not,
    Or,
    Program,
    Quantifier,
    Seq,
    Test,
    conjunction,
    conjuncts,
    mask,
)
from uapc.check.variables import is_first_order, is_game, with_parts

SKIP = Test(TRUE)


@dataclass(frozen=True)
class ControlLoop:
    """The part `[before; loop; after]post` of a claim. An assumption A is the test `?A` here."""

    before: tuple[Program, ...]
    loop: Loop
    after: tuple[Program, ...]
    post: Formula
    exact: bool
    """Whether the claim covers every run of `lead`. Behind `\\exists`, it covers only some."""

    @cached_property
    def lead(self) -> Program:
        return as_plays(sequence(self.before))

    @cached_property
    def plays(self) -> Loop:
        """The loop, with the choices of both players left open if it is a game."""
        return with_parts(self.loop, [as_plays(self.loop.body)])

    @property
    def is_game(self) -> bool:
        return any(map(is_game, (self.loop, *self.after)))

    @property
    def claim(self) -> Formula:
        """What has to hold after each round."""
        return Box(sequence(self.after), self.post) if self.after else self.post

    @cached_property
    def odes(self) -> list[ODE]:
        return [part for part in statements(self.loop) if isinstance(part, ODE)]

    @cached_property
    def moving(self) -> int:
        """The variables that have a differential equation."""
        return mask(*(equation.var for ode in self.odes for equation in ode.equations))

    @cached_property
    def clocks(self) -> list[str]:
        """The variables of rate 1 or -1. One that falls and drives another is a speed."""
        equations = [equation for ode in self.odes for equation in ode.equations]
        return [
            e.var
            for e in equations
            if number(e.term) == 1 or (number(e.term) == -1 and not mask(e.var) & self.driving)
        ]

    @cached_property
    def driving(self) -> int:
        """The variables that the right sides of the ODEs read."""
        return reduce(or_, (e.term.names for ode in self.odes for e in ode.equations), 0)

    @cached_property
    def way_out(self) -> Program | None:
        """What follows the loop, if that can take over: the exit of a `while`, or a next phase."""
        rest = rewritten(as_plays(sequence(self.after)), _one_round)
        waits = any(isinstance(part, Test | ODE) for part in statements(rest))
        return rest if self.after and waits else None


def control_loops(problem: Formula) -> list[ControlLoop]:
    """The outermost loops whose rounds all have to be safe, in reading order."""
    return list(_in_claim(problem, (), True))


def _in_claim(claim: Formula, before: tuple[Program, ...], exact: bool) -> Iterator[ControlLoop]:
    if is_first_order(claim):
        return
    if isinstance(claim, Imply):
        yield from _assuming(claim.left, claim.right, before, exact)
    elif isinstance(claim, Or):
        yield from _assuming(Not(claim.right), claim.left, before, exact)
        yield from _assuming(Not(claim.left), claim.right, before, exact)
    elif isinstance(claim, And):
        for part in claim.parts:
            yield from _in_claim(part, before, exact)
    elif isinstance(claim, Quantifier):
        choice = AssignAny(claim.var, origin=claim.origin)
        yield from _in_claim(claim.body, (*before, choice), exact and isinstance(claim, Forall))
    elif isinstance(claim, Not) and (positive := _negation(claim.body)) is not None:
        yield from _in_claim(positive, before, exact)
    elif isinstance(claim, Modality):
        programs: list[Program] = []
        while isinstance(claim, Modality):
            programs.append(claim.program if isinstance(claim, Box) else Dual(claim.program))
            claim = claim.body
        for loop, earlier, later in _in_program(sequence(programs), (), (), False):
            is_exact = exact and not any(map(is_game, earlier))
            yield ControlLoop((*before, *earlier), loop, later, claim, is_exact)
        yield from _in_claim(claim, (*before, *programs), exact and not any(map(is_game, programs)))


def _negation(formula: Formula) -> Formula | None:
    """`!<a>P` is a claim about every run too."""
    if isinstance(formula, Not):
        return formula.body
    if isinstance(formula, Diamond):
        return Box(formula.program, Not(formula.body))
    if isinstance(formula, Exists):
        return Forall(formula.var, Not(formula.body))
    return Imply(formula.left, Not(formula.right)) if isinstance(formula, And) else None


def _assuming(
    assumed: Formula, claim: Formula, before: tuple[Program, ...], exact: bool
) -> Iterator[ControlLoop]:
    parts = conjuncts(assumed)
    plain = [part for part in parts if is_first_order(part)]
    return _in_claim(claim, (*before, Test(conjunction(plain))), exact and plain == parts)


_Programs = tuple[Program, ...]


def _in_program(
    program: Program, before: _Programs, after: _Programs, ours: bool
) -> Iterator[tuple[Loop, _Programs, _Programs]]:
    """`ours` says that the prover makes the choices here, as inside a dual."""
    if isinstance(program, Dual):
        yield from _in_program(program.body, before, after, not ours)
    elif isinstance(program, Seq):
        first, second = (Dual(part) if ours else part for part in program.parts)
        yield from _in_program(program.left, before, (second, *after), ours)
        yield from _in_program(program.right, (*before, first), after, ours)
    elif isinstance(program, Choice) and not ours:
        for part in program.parts:
            yield from _in_program(part, before, after, ours)
    elif isinstance(program, Loop) and not ours:
        yield program, before, after


def sequence(programs: Sequence[Program]) -> Program:
    result = programs[-1] if programs else SKIP
    for program in reversed(programs[:-1]):
        result = Seq(program, result)
    return result


def in_sequence(program: Program) -> list[Program]:
    """The parts of `a; b; c`, however they are bracketed."""
    if not isinstance(program, Seq):
        return [program]
    return [*in_sequence(program.left), *in_sequence(program.right)]


def statements(program: Program) -> Iterator[Program]:
    """The assignments, tests and ODEs of a program, in reading order."""
    if isinstance(program, Seq | Choice | Loop | Dual):
        for part in program.parts:
            yield from statements(part)
    else:
        yield program


def rewritten(program: Program, change: Callable[[Program], Program]) -> Program:
    """Change each part of a program, the inner ones first."""
    if isinstance(program, Seq | Choice | Loop | Dual):
        program = with_parts(program, [rewritten(part, change) for part in program.parts])
    return change(program)


def as_plays(program: Program) -> Program:
    return rewritten(program, lambda part: part.body if isinstance(part, Dual) else part)


def _one_round(program: Program) -> Program:
    return program.body if isinstance(program, Loop) else program


def without(loop: Loop, guards: Sequence[Formula]) -> Loop:
    """The loop without these conjuncts of its tests and domains."""
    gone = {id(guard) for guard in guards}

    def loosened(part: Program) -> Program:
        if not isinstance(part, Test | ODE):
            return part
        *others, formula = part.parts
        if gone.isdisjoint(map(id, conjuncts(formula))):
            return part
        kept = [conjunct for conjunct in conjuncts(formula) if id(conjunct) not in gone]
        return part.rebuild([*others, conjunction(kept)])

    return with_parts(loop, [rewritten(loop.body, loosened)])
