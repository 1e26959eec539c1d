"""Where a model spells an `if` out as `?P; a ++ ?!P; b`: can the two copies of P change alike?

A set that drops `q` from `?p & q; a` gives that branch more runs. Dropping it from `?!(p & q); b`
too only takes runs away. So each such change is proposed for both copies, and then certified.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from uapc.analysis.labels.labelling import LabelledProblem, LabelledProof
from uapc.analysis.labels.senses import complementary_tests, dropping
from uapc.analysis.levels import at_level, highest, label_of, text_of
from uapc.analysis.replay import certification as replay
from uapc.analysis.replay.claims import Admitted
from uapc.analysis.results import Alike
from uapc.arithmetic import deadline
from uapc.check.terms import Node, atoms
from uapc.errors import OutOfTime

_SHARE = 1 / 4
"""Of the time that is left."""


def _proposals(problem: LabelledProblem, admitted: Admitted) -> Iterator[tuple[Alike, Node]]:
    free = {atom.label: atom for atom in problem.atoms if atom.options and not atom.guard}
    for plain, negated in complementary_tests(problem.formula):
        for (first, dual), second in zip(dropping(plain), atoms(negated), strict=True):
            labels = label_of(first), label_of(second)
            if not all(label in free for label in labels):
                continue
            # The copy that leads is the one whose own removal drops it from the condition.
            for atom in [free[label] for label in labels if free[label].dual == dual]:
                node, level = problem.nodes[atom.label], highest(admitted[atom.label])
                if atom.is_assumed and level in atom.options:
                    yield Alike(labels, text_of(node, level)), at_level(node, level)
                    del free[labels[0]], free[labels[1]]
                    break


def changing_alike(
    labelled: LabelledProof, admitted: Admitted, group_of: Mapping[str, str]
) -> tuple[Alike, ...]:
    """The changes to both copies that the checker accepts, with the rest of a set."""
    proposals = dict(_proposals(labelled.problem, admitted))
    if not proposals:
        return ()
    forms = {label: form for alike, form in proposals.items() for label in alike.labels}
    try:
        with deadline.within(deadline.remaining() * _SHARE):
            replay.certify(labelled, admitted, group_of, forms)
    except (replay.ReplayFailed, OutOfTime):
        return ()
    return tuple(proposals)
