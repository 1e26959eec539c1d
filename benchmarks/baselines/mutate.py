"""What one would do without an analysis: change one atom, prove again, and keep what holds."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from time import perf_counter

from uapc.analysis import levels
from uapc.analysis.labels.labelling import label_problem
from uapc.analysis.results import Atom, Mutation
from uapc.arithmetic import deadline
from uapc.bellerophon.language.parser import readable_calls
from uapc.check.terms import ATOMS, ODE, Loop, Node
from uapc.check.variables import N, replace, with_invariants, with_parts
from uapc.errors import InputError
from uapc.proving.prover import AUTO, prove_formula
from uapc.syntax.archive import Entry
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show

PATIENCE, LEAST_SECONDS = 3, 0.2
"""An attempt gets this many times the time of the original proof, and at least these seconds."""

Edits = Mapping[Node, Node]
"""What becomes of some atoms in annotations, and in the formulas that the script names."""


class GreedyMutation:
    """Tries R and then G for each open atom, in reading order. It finds one mutated model."""

    def __init__(self, entry: Entry, proof_used: str, prove_seconds: float) -> None:
        if entry.problem is None:
            raise InputError("the entry has no problem")
        self._problem, self._scope = entry.problem, entry.scope
        self._labelled = label_problem(entry.problem)
        self.atoms = self._labelled.atoms
        # The proof is named after its script, or after the one that it took its hints from.
        used = (s for s in entry.tactics if proof_used == s.name or proof_used.endswith(s.name))
        self._script = next((script.text for script in used), AUTO)
        self._seconds = max(LEAST_SECONDS, PATIENCE * prove_seconds)
        self._level_of: dict[str, str] = {}
        self._edits: Edits = {}
        self.attempts = 0
        self.cut_off_seconds = 0.0

    def progress(self, statements: bool = True) -> Iterator[list[Mutation]]:
        """The mutations that have been kept, after each atom."""
        kept: list[Mutation] = []
        for atom in self.atoms:
            is_open = atom.kind != "goal" and (statements or atom.is_assumed)
            for level in sorted(atom.options, key=levels.highest_first):
                if is_open and self._keeps(atom, level):
                    kept.append(levels.mutation_of(atom, {level}))
                    break
            yield kept

    def _keeps(self, atom: Atom, level: str) -> bool:
        """An invariant or cut that repeats the atom is first changed with it, then left alone."""
        level_of = {**self._level_of, atom.label: level}
        written = self._labelled.nodes[atom.label]
        tried = []
        for edits in ({written: levels.at_level(written, level), **self._edits}, self._edits):
            problem = _mutated(self._problem, self._labelled.formula, level_of, edits)
            script = self._edited_script(edits)
            if (candidate := (_annotations(problem), script)) in tried:
                continue
            tried.append(candidate)
            self.attempts += 1
            start = perf_counter()
            with deadline.within(self._seconds):
                attempt = prove_formula(problem, script, self._scope)
            if attempt.proof is not None:
                self._level_of, self._edits = level_of, edits
                return True
            self.cut_off_seconds += perf_counter() - start if attempt.timed_out else 0
        return False

    def _edited_script(self, edits: Edits) -> str:
        text = self._script
        quotes = [quoted for call in readable_calls(text, 0) for quoted in call.strings]
        for quoted in reversed(quotes) if edits else ():
            with suppress(InputError):  # a term or an equation
                formula = parse_formula(quoted.text, self._scope)
                if (edited := replace(formula, edits)) != formula:
                    end = quoted.offset + len(quoted.text)
                    text = text[: quoted.offset] + show(edited) + text[end:]
        return text


def _mutated(written: N, labelled: Node, level_of: Mapping[str, str], edits: Edits) -> N:
    """Unlike its labelled copy, the problem as written has annotations. Positions stay the same."""
    if isinstance(written, ATOMS):
        level = level_of.get(levels.label_of(labelled))
        return written if level is None else levels.at_level(labelled, level)
    pairs = zip(written.parts, labelled.parts, strict=True)
    result = with_parts(written, [_mutated(part, twin, level_of, edits) for part, twin in pairs])
    if isinstance(result, Loop | ODE) and edits:
        return with_invariants(result, tuple(replace(one, edits) for one in result.invariants))
    return result


def _annotations(node: Node) -> list[Node]:
    own = list(node.invariants) if isinstance(node, Loop | ODE) else []
    return own + [found for part in node.parts if part.writes for found in _annotations(part)]
