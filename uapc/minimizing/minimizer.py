"""Removes what a model can spare, and looks for a run against the loss of each other atom.

    x>0 & x>1 & y>0 -> x>0      the proof uses x>0, so its set removes x>1 and y>0
    true -> x>0                 without x>0 as well, the run from x=0 breaks the claim

An atom without a run gets another proof if there is one, and that proof is analysed in turn. Runs
and proofs take turns, with more time in each round.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from uapc.analysis import levels
from uapc.analysis.levels import ID, REMOVE
from uapc.analysis.options import Options, select
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.replay.certification import top_instance
from uapc.analysis.results import PROGRAM, Atom, MutationSet
from uapc.arithmetic import deadline
from uapc.check.terms import Bool, Formula, Node
from uapc.errors import InternalError, OutOfTime
from uapc.kernel import Proof
from uapc.minimizing.reproving import prove_without
from uapc.minimizing.results import Minimal, Verdict
from uapc.runs.results import Run
from uapc.runs.search import RunSearch
from uapc.syntax.printer import show

_FIRST_SECONDS, _MOST_SECONDS = 0.1, 120.0
_GROWTH = 4
_ATOM_SHARE = 1 / 25
"""Of the time limit: the most that one round gives the search for a run against one atom."""


def first_options(options: Options, statements: bool) -> Options:
    """The options of the analysis that minimizing starts from."""
    keep = options.keep if statements else (*options.keep, *PROGRAM)
    return replace(options, keep=keep, most_removals=True)


@dataclass(frozen=True)
class Best:
    """The latest proof, of the problem with a truth value for the atoms in `gone`, and its set."""

    analysis: Analysis
    found: MutationSet
    proof: Proof
    """That of the set's top instance."""
    gone: frozenset[str]


class Minimizer:
    """Labels are those of the original problem: an atom that is gone stays, as a truth value."""

    def __init__(self, first: Analysis, prove_seconds: float) -> None:
        self._first, self._problem = first, first.labelled.problem
        self._proof_seconds = 2 * prove_seconds
        """What the last try at another proof gets at least."""
        self.best: Best | None = None
        self._runs: dict[str, tuple[Run, dict[str, str]]] = {}
        """Each with the levels of the model in which it was found."""
        self._lost_runs: set[str] = set()
        """The atoms whose run did not fit the model, in which another atom may be stronger."""
        self._searches: dict[Formula, RunSearch] = {}
        self._unprovable: set[str] = set()
        self._level_of: dict[str, str] = {}
        self._options = self._options_by_label()
        self._open_to_change = self._changeable()

    def _changeable(self) -> list[Atom]:
        """The atoms that the user lets go, the heaviest first."""
        options, weights = self._options, dict(self._options.weights)
        kept = {*options.keep, *(label for label, level in options.cap if level != "R")}
        free = [atom for atom in self._problem.atoms if atom.label not in kept]
        return sorted(free, key=lambda atom: -weights.get(atom.label, 1))

    def _is_left(self, atom: Atom) -> bool:
        removable = atom.is_assumed and REMOVE in atom.options
        return removable and self._level_of.get(atom.label) != REMOVE

    def _left(self) -> Iterator[Atom]:
        return filter(self._is_left, self._problem.atoms)

    def minimal(self) -> Minimal | None:
        if self.best is None:
            return None
        atoms, level_of = self._problem.atoms, self._level_of
        changed = (levels.mutation_of(atom, {level_of[atom.label]}) for atom in atoms)
        runs = {label: run for label, (run, _) in self._runs.items()}
        return Minimal(
            formula=show(self.best.proof.conclusion.right[0]),
            mutations=tuple(mutation for mutation in changed if mutation.choice != ID),
            certified=self.best.found.certified,
            verdicts=tuple(
                Verdict(
                    atom.label, "needed" if atom.label in runs else "open", runs.get(atom.label)
                )
                for atom in self._left()
            ),
        )

    def steps(self) -> Iterator[None]:
        """Yields whenever `minimal` may have changed. It can raise `OutOfTime`."""
        most = min(deadline.remaining() * _ATOM_SHARE, _MOST_SECONDS)
        most = max(most, _FIRST_SECONDS * _GROWTH)
        if not self._adopt(self._first, frozenset()):
            return
        yield
        yield from self._first_round()
        seconds = _FIRST_SECONDS * _GROWTH
        while seconds <= most:
            yield from self._later_round(seconds, with_runs=True)
            seconds *= _GROWTH
        if seconds / _GROWTH < self._proof_seconds:
            yield from self._later_round(self._proof_seconds, with_runs=False)
        for atom in self._left():
            if atom.label in self._runs and self._reads_differently(atom):
                self._look_for_run(atom, self._level_of, _FIRST_SECONDS * _GROWTH)
            elif atom.label in self._lost_runs - self._runs.keys():
                self._look_for_run(atom, self._level_of, most)
        yield

    def _first_round(self) -> Iterator[None]:
        """Nothing is weakened yet, since a weaker atom can make another one needed."""
        for atom in filter(self._is_left, self._open_to_change):
            removals = {k: level for k, level in self._level_of.items() if level == REMOVE}
            if not self._look_for_run(atom, removals, _FIRST_SECONDS):
                self._look_for_proof(atom, 2 * _FIRST_SECONDS)
            yield

    def _later_round(self, seconds: float, with_runs: bool) -> Iterator[None]:
        for atom in self._left():
            if atom.label not in self._runs:
                found = with_runs and self._look_for_run(atom, self._level_of, seconds)
                if not found and atom in self._open_to_change:
                    self._look_for_proof(atom, seconds)
                yield

    def _look_for_run(self, atom: Atom, level_of: Mapping[str, str], seconds: float) -> bool:
        deadline.check()
        without = levels.mutated(self._problem.formula, {**level_of, atom.label: REMOVE})
        if without not in self._searches:
            self._searches[without] = RunSearch(without)
        if (run := self._searches[without].advance(seconds)) is not None:
            self._runs[atom.label] = run, dict(level_of)
            del self._searches[without]
            self._drop_unfit_runs([atom.label])
        return run is not None

    def _reads_differently(self, atom: Atom) -> bool:
        """Whether a run passes tests or domains that the minimal model has in another form."""
        then = self._runs[atom.label][1]
        others = (a.label for a in self._problem.atoms if a is not atom and a.kind != "assumption")
        return any(then.get(label, ID) != self._level_of[label] for label in others)

    def _look_for_proof(self, atom: Atom, seconds: float) -> None:
        if self.best is None or atom.label in self._unprovable:
            return
        removed = (a for a in self._problem.atoms if self._level_of[a.label] == REMOVE)
        gone = frozenset({atom.label, *(a.label for a in removed if a.is_assumed)})
        old, level_of = self.best.analysis.labelled, top_instance(self.best.found.admitted)
        try:
            with deadline.within(seconds):
                proof = prove_without(self._without(gone), old, atom.label, level_of)
                if proof is None:
                    deadline.check()  # a failure at the limit may be a success with more time
        except OutOfTime:
            deadline.check()
            return
        if proof is None:
            self._unprovable.add(atom.label)
        else:
            self._adopt(Analysis(proof, self._options, lenient=True), gone)

    def _without(self, gone: frozenset[str]) -> Formula:
        """A truth value that has a place gets a label, so the labels stay as they were."""
        nodes = self._problem.nodes
        forms: dict[str, Node] = {
            label: Bool(levels.truth_for(nodes[label]).value, origin=nodes[label].origin)
            for label in gone
        }
        return levels.mutated(self._problem.formula, {}, forms)

    def _options_by_label(self) -> Options:
        """The user's options with labels of atoms alone, since a later proof has other hints."""
        options = self._first.options

        def labels(selector: str) -> list[str]:
            return [a.label for a in select(selector, self._problem.atoms, self._first.scope)]

        return replace(
            options,
            keep=tuple(label for selector in options.keep for label in labels(selector)),
            cap=tuple((label, level) for text, level in options.cap for label in labels(text)),
            weights=tuple((label, n) for text, n in options.weights for label in labels(text)),
        )

    def _adopt(self, analysis: Analysis, gone: frozenset[str]) -> bool:
        """Go on from the first set of an analysis, if it gives one."""
        found = next(analysis.sets(1), None)
        if found is None:
            return False
        level_of = dict.fromkeys((atom.label for atom in self._problem.atoms), ID)
        level_of |= {m.label: m.choice for m in found.mutations} | dict.fromkeys(gone, REMOVE)
        proof = analysis.certificates[0]
        if not isinstance(proof, Proof):
            raise InternalError("a model is not minimized on assumed arithmetic")
        if proof.conclusion.right != (levels.mutated(self._problem.formula, level_of),):
            raise InternalError("the minimal model is not the formula that was proved")
        self.best, self._level_of = Best(analysis, found, proof, gone), level_of
        self._drop_unfit_runs([*self._runs])
        return True

    def _drop_unfit_runs(self, labels: Sequence[str]) -> None:
        """A run that was found in another model counts only if this one has it too."""
        for label in labels:
            if not self._still_a_run(label, self._runs[label][1]):
                del self._runs[label]
                self._lost_runs.add(label)

    def _still_a_run(self, label: str, then: Mapping[str, str]) -> bool:
        """A model that only assumes less than another has all the runs of that one."""
        for atom in self._problem.atoms:
            old, new = then.get(atom.label, ID), self._level_of[atom.label]
            if atom.label == label or old == new:
                continue
            # A level that the user declares need not make its atom weaker.
            forms = [levels.at_level(self._problem.nodes[atom.label], m) for m in (old, new)]
            if not atom.is_assumed or not levels.follows(*forms[:: -1 if atom.dual else 1]):
                return False
        return True
