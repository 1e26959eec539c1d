"""The operations of the rules during the search, whose answers in arithmetic are not checked."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

from uapc.algebra.ideals import cofactors
from uapc.arithmetic.solver import Sat, Unsat, refute
from uapc.check.arithmetic.polynomials import Ring
from uapc.check.errors import Refused
from uapc.check.rules import derivatives
from uapc.check.rules.operations import Operations
from uapc.check.terms import Formula, Node, Term

T = TypeVar("T")


class NotValid(Refused):
    """Z3 did not prove a goal. `countermodel` is None if it gave no answer."""

    def __init__(self, countermodel: dict[str, str] | None = None) -> None:
        super().__init__("Z3 gave no answer" if countermodel is None else "Z3 has a countermodel")
        self.countermodel = countermodel


class Searching(Operations):
    def require_refuted(self, formulas: Sequence[Formula]) -> None:
        answer = refute(formulas)
        if not isinstance(answer, Unsat):
            raise NotValid(answer.model.values() if isinstance(answer, Sat) else None)

    def in_ideal(self, member: Term, ideal: tuple[Term, ...]) -> bool:
        return cofactor_terms(member, ideal) is not None

    def computed(self, function: Callable[..., T], *arguments: Hashable) -> T:
        result: T = _remembered(function, *arguments)
        return result


SEARCHING = Searching()


@lru_cache(maxsize=1024)
def _remembered(function: Callable[..., Any], *arguments: Hashable) -> Any:
    return function(SEARCHING, *arguments)


@lru_cache(maxsize=1024)
def cofactor_terms(member: Term, ideal: tuple[Term, ...]) -> tuple[Term, ...] | None:
    """Terms g with `member = g[0]*ideal[0] + g[1]*ideal[1] + …`, if some are found."""
    ring = Ring([*ideal, member])
    found = cofactors(ring.polynomial(member), [ring.polynomial(term) for term in ideal])
    return None if found is None else tuple(map(ring.term, found))


def regularity(root: Node, moving: int, smooth: bool = True) -> Formula:
    """Where the terms in a node are differentiable in the moving variables, or just continuous."""
    return derivatives.regularity(SEARCHING, root, moving, smooth)
