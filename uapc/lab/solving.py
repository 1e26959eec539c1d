"""The search of uapc on a fact base, whose DA facts answer in the place of Z3.

An encoding learns them as it would learn from Z3: between solves, in a propagator, or beforehand.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from time import process_time
from typing import Any

from uapc.analysis.levels import ID
from uapc.analysis.options import Options
from uapc.analysis.search.preferences import Answer, Preferences, has_preference
from uapc.analysis.search.program import LogicProgram, Unsuited
from uapc.analysis.search.propagator import propagate
from uapc.lab.bases import Base

Levels = frozenset[tuple[str, ...]]
"""A set, as each reported label with each level above id that it admits."""

_ALWAYS = 0
"""In place of a literal, for a level that every answer asks of a leaf."""


class BaseSearch:
    def __init__(self, base: Base, options: Options) -> None:
        start = process_time()
        self.program = program = LogicProgram(base.proof, options)
        configuration: Any = program.control.configuration
        self._on_its_own = configuration.solve.enum_mode == "domRec"
        strategy = program.strategy()
        beforehand = self._on_its_own or strategy == "eager"
        self.preparing_seconds = process_time() - start if beforehand else 0.0
        """The time that it took only to find out that the encoding wants DA beforehand."""
        if beforehand:
            stated = [*base.proof, *base.da, *[("exported",)] * self._on_its_own]
            self.program = program = LogicProgram(stated, options)
            configuration = program.control.configuration
        configuration.stats, configuration.solve.models = 1, 0 if self._on_its_own else -1
        reported = {label for (label,) in program.atoms("reported", 1)}
        self._admits = {k: x for k, x in program.atoms("admit", 2).items() if k[0] in reported}
        self._queries = [] if beforehand else list(self._read_queries(base))
        self._watched = {x for query in self._queries for one in query for x in one} - {_ALWAYS}
        self._watched.update(self._admits.values())
        if strategy == "propagator" and not self._on_its_own:
            propagate(program, self._watched, self._nogoods)
        self.solves = 0

    def _read_queries(self, base: Base) -> Iterator[list[list[int]]]:
        """For each query and each of its DA facts, the literals that make it useless."""
        everywhere, local = self.program.atoms("covers", 2), self.program.atoms("covers", 3)
        exact = {label for (label,) in self.program.atoms("exact", 1)}
        node_of = {fact[1]: str(fact[2]) for fact in base.da if fact[0] == "query"}
        queries: dict[object, dict[object, list[int]]] = {query: {} for query in node_of}
        for name, *arguments in base.da:
            if name in ("da", "da_excludes"):
                query, index, *pair = map(str, arguments)
                literals = queries[query].setdefault(index, [])
                if pair and pair[1] == ID and pair[0] not in exact:
                    literals.append(_ALWAYS)
                elif pair and (x := local.get((node_of[query], *pair), everywhere.get((*pair,)))):
                    literals.append(x)
        return (list(query.values()) for query in queries.values())

    def _nogoods(self, answer: Answer) -> list[list[int]]:
        """For each query that an answer fails, one reason why each of its DA facts is useless."""
        true, found = answer | {_ALWAYS}, []
        for query in self._queries:
            if not any(map(true.isdisjoint, query)):
                reasons = {next(x for x in literals if x in true) for literals in query}
                found.append(sorted(reasons - {_ALWAYS}))
        return found

    def counts(self) -> dict[str, int]:
        """clingo's own figures, over all solves."""
        statistics = self.program.control.statistics
        solvers = statistics["accu"]["solving"]["solvers"]
        found = {name: int(solvers[name]) for name in ("choices", "conflicts")}
        return {"solves": self.solves, "rules": int(statistics["problem"]["lp"]["rules"]), **found}

    def find(self, assumptions: Sequence[int]) -> Answer | None:
        while True:
            answer = self.program.solve(assumptions, self._watched)
            self.solves += 1
            nogoods = [] if answer is None else self._nogoods(answer)
            if not nogoods:
                return answer
            self.program.forbid(nogoods)

    def _levels(self, answer: Answer) -> Levels:
        return frozenset(key for key, literal in self._admits.items() if literal in answer)

    def sets(self) -> Generator[Levels, None, None]:
        literals = list(self._admits.values())
        if self._on_its_own:
            yield from self._enumerated()
            return
        find, assumptions = self.find, [self.program.new_switch()]
        if has_preference(self.program):
            preferences = Preferences(self.program, self.find, literals, self._watched)
            find, assumptions = preferences.find, [*assumptions, preferences.switch]
        while (answer := find(assumptions)) is not None:
            yield self._levels(answer)
            self.program.forbid([[assumptions[0], *(-x for x in literals if x not in answer)]])

    def _enumerated(self) -> Iterator[Levels]:
        """All in one solve, as stock clingo lists them."""
        if has_preference(self.program):
            raise Unsuited("domRec cannot optimise")
        self.solves += 1
        with self.program.control.solve(yield_=True) as handle:
            for model in handle:
                if model.cost:
                    raise Unsuited("domRec cannot optimise")
                yield self._levels(frozenset(filter(model.is_true, self._watched)))

    def is_optimal(self, levels: Levels) -> bool:
        """Whether this search admits a set, and none that is larger."""
        if not levels <= self._admits.keys():
            return False
        answer = self.find([self._admits[key] for key in levels])
        return answer is not None and self._levels(answer) == levels
