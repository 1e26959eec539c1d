"""The routes through a program: one for each way to resolve its `++`.

`{a:=1; ++ a:=2;} {x'=a}` has two, and one is `a:=1`, `{x'=a}`. Routes can be joined into a path.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from uapc.check.terms import ODE, Box, Formula, Loop, Pred, Program
from uapc.runs.checking.paths import Move, Require, ways

MOST_ROUTES = 64
_END = Pred("the end of the program")


class Route(NamedTuple):
    turns: tuple[int, ...] = ()
    moves: tuple[Move, ...] = ()

    def then(self, other: Route) -> Route:
        return Route(self.turns + other.turns, self.moves + other.moves)

    @property
    def flows(self) -> list[int]:
        """The positions of its ODEs."""
        return [at for at, move in enumerate(self.moves) if isinstance(move, ODE)]


def routes(program: Program) -> list[Route]:
    """The first `MOST_ROUTES`, in which a loop has at most one round."""
    return against(Box(program, _END))


def against(claim: Formula) -> list[Route]:
    """Routes that end by requiring a part of the claim to be false."""
    return list(islice(_onward(Route(), Require(claim, False)), MOST_ROUTES))


def _onward(route: Route, rest: Require | None) -> Iterator[Route]:
    if rest is None or rest.formula is _END:
        yield route
        return
    for turn, (made, later) in enumerate(ways(rest)):
        if not any(isinstance(move, Loop) and move in route.moves for move in made):
            yield from _onward(route.then(Route((turn,), made)), later)
