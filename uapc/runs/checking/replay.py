"""Makes the moves of a path with proposed values. If all succeed, the formula is false."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from uapc.arithmetic import deadline
from uapc.check.terms import ODE, Assign, AssignAny, Formula, Func, Not, Term, Var
from uapc.runs.checking.flows import Duration, Evolution, follow
from uapc.runs.checking.paths import Move, Require, path
from uapc.runs.checking.states import State
from uapc.runs.checking.values import evaluate, exact, precision


@dataclass(frozen=True)
class Proposal:
    start: Mapping[Term, Fraction]
    """A variable or constant that is left out may have any value."""
    turns: Sequence[int]
    """They select the path."""
    choices: Mapping[int, Fraction]
    """The value for each `x:=*` and quantifier, by its position in the path."""
    durations: Mapping[int, Duration]
    """Likewise for each ODE."""


@dataclass(frozen=True)
class Made:
    move: Move
    state: State
    """After the move."""
    evolution: Evolution | None = None


def is_free_symbol(term: object) -> bool:
    """Whether a run may choose its start value."""
    return isinstance(term, Var) or (isinstance(term, Func) and not term.args)


def start_state(start: Mapping[Term, Fraction]) -> State:
    if not all(map(is_free_symbol, start)):
        raise ValueError("only variables and constants have start values")
    return State({symbol: exact(value) for symbol, value in start.items()})


def refuted_by_kernel(formula: Formula, start: Mapping[Term, Fraction]) -> bool:
    return start_state(start).proves(Not(formula))


def replay(formula: Formula, proposal: Proposal) -> list[Made] | None:
    """The moves with the states that they lead to, or None if one cannot be shown to succeed."""
    moves = path(formula, proposal.turns)
    if moves is None:
        return None
    state, made = start_state(proposal.start), []
    with precision():
        for position, move in enumerate(moves):
            deadline.check()
            evolution = None
            if isinstance(move, Require) and not state.shows(move.formula, move.truth):
                return None
            if isinstance(move, Assign):
                state = state.after({Var(move.var): evaluate(move.term, state.values)})
            elif isinstance(move, AssignAny):
                state = state.after({Var(move.var): exact(proposal.choices[position])})
            elif isinstance(move, ODE):
                if (evolution := follow(move, state, proposal.durations[position])) is None:
                    return None
                state = evolution.end
            made.append(Made(move, state, evolution))
    return made
