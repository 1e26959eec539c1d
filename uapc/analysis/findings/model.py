"""The problem as it was written, and how findings speak of its parts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from uapc.analysis.levels import label_of
from uapc.analysis.proof_analysis import Analysis
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, Unknown, Unsat, refute
from uapc.audit import evidence
from uapc.check.terms import Formula, Node, atoms

T = TypeVar("T")
_SECONDS_PER_QUESTION = 2.0


class Model:
    """The problem with its annotations, which the labelled copy has lost, and with its labels."""

    def __init__(self, analysis: Analysis) -> None:
        self.proof = analysis.proof
        self.problem = analysis.proof.conclusion.right[0]
        self._labels: dict[int, list[str]] = {}
        pairs = zip(atoms(self.problem), atoms(analysis.labelled.problem.formula), strict=True)
        # A truth value has no variants, and so carries no label in the tree.
        by_origin = {atom.origin: atom.label for atom in analysis.atoms if atom.origin}
        for written, labelled in pairs:
            if label := label_of(labelled) or (written.origin and by_origin.get(written.origin)):
                self._labels.setdefault(id(written), []).append(label)

    def labels(self, parts: Iterable[Node]) -> tuple[str, ...]:
        """The labels in some parts of the problem."""
        found = (self._labels.get(id(atom), ()) for part in parts for atom in atoms(part))
        return tuple(dict.fromkeys(label for labels in found for label in labels))


def ask(formulas: Sequence[Formula], core: bool = False) -> Unsat | Sat | Unknown:
    deadline.check()
    return refute(formulas, seconds=_SECONDS_PER_QUESTION, core=core)


def cannot_hold(formulas: Sequence[Formula]) -> bool:
    """A finding may rest on this answer, which is checked. That of `ask` only guides a search."""
    return isinstance(ask(formulas), Unsat) and evidence.cannot_hold(
        formulas, _SECONDS_PER_QUESTION
    )


def minimal(parts: Sequence[T], suffice: Callable[[list[T]], bool]) -> list[T]:
    """Drop one part after the other, for as long as the rest suffices."""
    kept = list(parts)
    for index in reversed(range(len(kept))):
        if suffice(rest := kept[:index] + kept[index + 1 :]):
            kept = rest
    return kept
