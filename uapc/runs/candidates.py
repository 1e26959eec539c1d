"""One path through a formula, and how values for its unknowns become a checked run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from uapc.check.terms import ODE, Cmp, Formula, Term, Var, atoms, unmask, walk
from uapc.check.variables import free_variables, is_first_order, replace
from uapc.runs.checking.flows import MAX_STEPS, Duration
from uapc.runs.checking.paths import Move, Require
from uapc.runs.checking.replay import Proposal, is_free_symbol, refuted_by_kernel, replay
from uapc.runs.describing import describe, without_steps
from uapc.runs.results import Run
from uapc.runs.unrolling import Flow, Unrolling

_EARLY = Fraction(15, 16)
"""The share of its expected duration after which an ODE starts to wait for an event."""
_FEW_STEPS = 10
"""An ODE that takes the checker more is far from its Taylor polynomial anyway."""


def start_symbols(formula: Formula) -> list[Term]:
    """The constants, and the variables that may be read before they are written."""
    free = [Var(name) for name in unmask(free_variables(formula))]
    read = [part for part in walk(formula) if isinstance(part, Term) and is_free_symbol(part)]
    return list(dict.fromkeys([*(s for s in read if not s.names or s in free), *free]))


@dataclass(frozen=True)
class Candidate:
    formula: Formula
    symbols: Sequence[Term]
    """Those of `start_symbols`."""
    turns: tuple[int, ...]
    moves: tuple[Move, ...]

    def unknowns(self, unrolling: Unrolling) -> list[Term]:
        durations = [flow.duration for flow in unrolling.flows if flow.duration.names]
        return [*durations, *self.symbols, *unrolling.choices.values()]

    def check(
        self,
        unrolling: Unrolling,
        exact: Mapping[Term, Fraction],
        approximate: Callable[[Term], float],
    ) -> Run | None:
        if (proposal := self.proposal(unrolling, exact, approximate)) is None:
            return None
        start = proposal.start
        requirements = [move for move in self.moves if isinstance(move, Require)]
        only_requires = len(requirements) == len(self.moves)
        if only_requires and not all(is_first_order(move.formula) for move in requirements):
            return without_steps(start) if refuted_by_kernel(self.formula, start) else None
        made = replay(self.formula, proposal)
        return None if made is None else describe(start, made)

    def proposal(
        self,
        unrolling: Unrolling,
        exact: Mapping[Term, Fraction],
        approximate: Callable[[Term], float],
    ) -> Proposal | None:
        """A duration that is not among the exact values ends at an event, such as `x=0`."""
        if not all(unknown in exact for unknown in (*self.symbols, *unrolling.choices.values())):
            return None
        start = {symbol: exact[symbol] for symbol in self.symbols}
        durations, steps = {}, _FEW_STEPS if unrolling.unsolved == "approximate" else MAX_STEPS
        for flow in unrolling.flows:
            if flow.duration in exact or not flow.duration.names:
                durations[flow.position] = Duration(
                    exact.get(flow.duration, Fraction(0)), None, steps
                )
            elif (event := self.event(flow, approximate)) is None:
                return None
            else:
                early = Fraction(approximate(flow.duration)).limit_denominator(10**6) * _EARLY
                durations[flow.position] = Duration(early, event)
        choices = {position: exact[unknown] for position, unknown in unrolling.choices.items()}
        return Proposal(start, self.turns, choices, durations)

    def event(self, flow: Flow, approximate: Callable[[Term], float]) -> Cmp | None:
        """An atom whose sides meet at the end of an ODE. An equation is the likeliest cause."""
        for atom in sorted(self._atoms_after(flow), key=lambda atom: atom.op not in ("=", "!=")):
            left, right = (approximate(replace(side, flow.after)) for side in atom.parts)
            if abs(left - right) < 1e-6 * (1 + abs(left)):
                return atom
        return None

    def _atoms_after(self, flow: Flow) -> Iterator[Cmp]:
        formulas = [flow.ode.domain]
        for move in self.moves[flow.position + 1 :]:
            if isinstance(move, Require):
                formulas.append(move.formula)
            elif isinstance(move, ODE):
                formulas.append(move.domain)
                break
        for formula in formulas:
            for atom in atoms(formula):
                if isinstance(atom, Cmp) and atom.names & flow.ode.writes:
                    yield atom
