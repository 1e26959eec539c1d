"""Splits the time of an analysis into phases, by wrapping its methods from outside."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import Any

from uapc.analysis.leaves.leaf import Leaf
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.search.program import LogicProgram
from uapc.analysis.search.proposals import Search

_WRAPPED = {
    "labelling": {Analysis: [Analysis.__init__]},
    "grounding": {LogicProgram: [LogicProgram.__init__]},
    "solving": {LogicProgram: [LogicProgram.solve]},
    "leaves": {
        Search: [Search.__init__, Search.objections, Search._wait],
        Leaf: [Leaf.objections, Leaf.missing_nogoods],
    },
    "replay": {Analysis: [Analysis.certify]},
}
PHASES = tuple(_WRAPPED)


class PhaseClock:
    """The methods stay wrapped, so this is for a process that ends with its measurement.

    Time counts for the innermost phase: a propagator's questions to the leaves are not solving.
    """

    def __init__(self) -> None:
        self._seconds = dict.fromkeys(PHASES, 0.0)
        self._stack: list[str] = []
        self._since = 0.0
        for phase, classes in _WRAPPED.items():
            for owner, methods in classes.items():
                for method in methods:
                    setattr(owner, method.__name__, self._timed(phase, method))

    def readings(self) -> dict[str, float]:
        return {f"{phase}_seconds": seconds for phase, seconds in self._seconds.items()}

    def _charge(self) -> None:
        now = perf_counter()
        if self._stack:
            self._seconds[self._stack[-1]] += now - self._since
        self._since = now

    def _timed(self, phase: str, method: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*args: Any, **kwargs: Any) -> Any:
            self._charge()
            self._stack.append(phase)
            try:
                return method(*args, **kwargs)
            finally:
                self._charge()
                self._stack.pop()

        return timed
