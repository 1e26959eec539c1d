"""All optimal sets of `tight` with Z3 alone, in the manner of MARCO.

A Boolean map holds the sets that are still unexplored, and gives a maximal one as the seed. If
every leaf accepts the seed, it is optimal, and all below it is blocked. Otherwise it is shrunk, one
group at a time, for each leaf that fails, and all above that is blocked. The questions go through
the same solver and caches as the tool's, and each set is certified by the same replay.
"""

from __future__ import annotations

from collections.abc import Iterator

import z3

from benchmarks.baselines.demands import Demands
from uapc.analysis.leaves.conjuncts import ConjunctCache
from uapc.analysis.leaves.failures import Failure, failures
from uapc.analysis.leaves.ranges import ONLY_ID, LevelRange, Levels
from uapc.analysis.levels import ID, REMOVE, highest, mutation_of
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.replay import certification as replay
from uapc.analysis.results import Mutation
from uapc.arithmetic.solver import DEFAULT_SECONDS, Model, Sat, Unknown, refute


class _Map:
    """A variable for each free level of each group."""

    def __init__(self, demands: Demands) -> None:
        self._exact = demands.exact
        self._solver = z3.SolverFor("QF_FD")
        self._solver.set("phase", "always_true")
        self._variables = {
            group: {level: z3.Bool(f"{group} {level}") for level in sorted(levels)}
            for group, levels in demands.free.items()
        }
        for group, row in self._variables.items():
            # A set admits R with all below it, or else one level. A hint takes one level.
            top = None if group in self._exact else row.get(REMOVE)
            for level, variable in row.items():
                if top is not None:
                    self._solver.add(z3.Implies(top, variable))
                for other in row:
                    if other < level and (top is None or level != REMOVE):
                        both = z3.And(variable, row[other])
                        self._solver.add(z3.Not(both) if top is None else z3.Implies(both, top))

    def maximal_seed(self) -> LevelRange | None:
        seed = self._model()
        while seed is not None:
            admitted, beyond = self._split(seed)
            growing = z3.FreshBool()
            self._solver.add(z3.Implies(growing, _any(beyond)))
            larger = self._model(growing, *admitted)
            self._solver.add(z3.Not(growing))
            if larger is None:
                break
            seed = larger
        return seed

    def block_below(self, seed: LevelRange) -> None:
        self._solver.add(_any(self._split(seed)[1]))

    def block_above(self, failing: LevelRange) -> None:
        """For a hint, `failing` has every level that it is known to fail at."""
        escapes = []
        for group, levels in failing.items():
            row = self._variables[group]
            if group in self._exact:
                escapes += [variable for level, variable in row.items() if level not in levels]
                escapes += [] if ID in levels else [z3.Not(_any(list(row.values())))]
            elif levels != ONLY_ID:
                escapes.append(z3.Not(row[highest(levels)]))
        self._solver.add(_any(escapes))

    def _split(self, seed: LevelRange) -> tuple[list[z3.BoolRef], list[z3.BoolRef]]:
        """The variables of the problem's atoms that a seed has, and those that it lacks."""
        has, lacks = [], []
        for group, row in self._variables.items():
            for level in () if group in self._exact else row:
                (has if level in seed[group] else lacks).append(row[level])
        return has, lacks

    def _model(self, *assumptions: z3.BoolRef) -> LevelRange | None:
        if self._solver.check(*assumptions) != z3.sat:
            return None
        model, seed = self._solver.model(), {}
        for group, row in self._variables.items():
            chosen = frozenset(level for level in row if z3.is_true(model[row[level]]))
            seed[group] = chosen if chosen and group in self._exact else chosen | ONLY_ID
        return seed


class Marco:
    """It takes the labelled proof and its facts from an analysis, which never starts clingo."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._demands = analysis, Demands(analysis)
        self._map = _Map(self._demands)
        self._countermodel: Model | None = None
        self.undecided = False
        free = self._demands.free
        changing = {label: group for label, group in self._demands.group_of.items() if free[group]}
        self._leaves: list[Failure] = []
        cache = ConjunctCache()
        for node in (analysis.labelled.proof.nodes[number] for number in self._demands.leaves):
            always_matches = node.step.rule != "qe" and not node.notes
            if not always_matches:
                self._leaves += failures(cache.conjuncts(node.sequent, changing), DEFAULT_SECONDS)

    def sets(self) -> Iterator[tuple[Mutation, ...]]:
        while (seed := self._map.maximal_seed()) is not None:
            failing = [failure for leaf in self._leaves if (failure := self._shrunk(leaf, seed))]
            for failure in failing:
                self._map.block_above(failure)
            if not failing:
                self._map.block_below(seed)
                yield from self._certified(seed)

    def _certified(self, seed: LevelRange) -> Iterator[tuple[Mutation, ...]]:
        group_of = self._demands.group_of
        admitted = {label: seed[group] for label, group in group_of.items()}
        try:
            replay.certify(self._analysis.labelled, admitted, group_of)
        except replay.Undecided:
            self.undecided = True
            return
        mutations = (mutation_of(atom, admitted[atom.label]) for atom in self._analysis.atoms)
        yield tuple(mutation for mutation in mutations if mutation.choice != ID)

    def _shrunk(self, leaf: Failure, seed: LevelRange) -> LevelRange | None:
        """A minimal part of the seed at which a leaf fails, if it does."""
        part = {group: seed[group] for group in sorted(leaf.effects)}
        if all(levels == ONLY_ID for levels in part.values()) or not self._fails(leaf, part):
            return None
        exact = [group for group in part if group in self._demands.exact]
        for group in [group for group in part if group not in exact]:
            lower = (v for v in _lower(part[group]) if self._fails(leaf, {**part, group: v}))
            part[group] = next(lower, part[group])
        for group in exact:
            for level in sorted({ID, *self._demands.free[group]} - part[group]):
                if self._fails(leaf, {**part, group: part[group] | {level}}):
                    part[group] |= {level}
        return part

    def _fails(self, leaf: Failure, part: LevelRange) -> bool:
        """Whether some instance of the part fails, at all the levels that it gives to hints."""
        exact = self._demands.exact
        worst = {
            g: levels if g in exact else leaf.effects[g].worst(levels) for g, levels in part.items()
        }
        formulas = [conjunct.render(worst, exact) for conjunct in leaf.conjuncts]
        if self._countermodel is not None and all(map(self._countermodel.holds, formulas)):
            return True
        answer = refute(formulas)
        if isinstance(answer, Sat):
            self._countermodel = answer.model
        self.undecided |= isinstance(answer, Unknown)
        return isinstance(answer, Sat | Unknown)


def _any(literals: list[z3.BoolRef]) -> z3.BoolRef:
    return z3.Or(literals) if literals else z3.BoolVal(False)


def _lower(levels: Levels) -> Iterator[Levels]:
    if levels != ONLY_ID:
        yield ONLY_ID
    if REMOVE in levels:
        yield from (ONLY_ID | {level} for level in sorted(levels - {ID, REMOVE}))
