"""Proofs from lists of kernel steps, and their sets in a short notation.

A set is written as `a1:ge a2+a4:r`: each atom above id with its level, fused atoms joined by `+`.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

from uapc import kernel
from uapc.analysis import levels
from uapc.analysis.options import Options
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.replay import certification as replay
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_equations

QE = kernel.qe()
ASSUME = kernel.imply_right(1)
SPLIT = kernel.and_left(-1)
ASSIGN = kernel.assign(1, ())
ID = kernel.close_id(-1, 1)


@dataclass(frozen=True)
class Case:
    """A proof for one row of docs/calculus.md, with the optimal sets of the calculus `uapc`."""

    row: str
    problem: str
    steps: tuple
    sets: str
    """Separated by `|`."""
    tight: str | None = None
    """The sets of `tight`, if they differ."""
    open_goals: bool = False


def equation(text):
    return parse_equations(text)[0]


@cache
def problem_from(text):
    """Read as an archive, whose atoms have the origins that labelling goes by."""
    (entry,) = loads(text).entries
    assert entry.problem is not None, entry.error
    return entry.problem


def goal_after(problem, *steps):
    """The root of a proof attempt, with the steps applied in pre-order."""
    root = kernel.Goal(kernel.Sequent((), (problem_from(problem),)))
    kernel.rerun(root, steps)
    return root


def proof_by(problem, *steps):
    """Arithmetic closes whatever the steps leave open."""
    root = goal_after(problem, *steps)
    for goal in root.open_goals():
        goal.apply(QE)
    closed = root.conditional_proof()
    return closed if closed.assumed else root.proof()


def analysis_by(problem, *steps, **options):
    return Analysis(proof_by(problem, *steps), Options(**options))


def notation(found):
    group_of = {label: "+".join(group) for group in found.fused for label in group}
    return {f"{group_of.get(m.label, m.label)}:{m.choice}" for m in found.mutations}


def replay_every_instance(analysis, found):
    leader_of = analysis.search.fused_with
    leaders = sorted(set(leader_of.values()))
    for chosen in product(*(sorted(found.admitted[leader]) for leader in leaders)):
        level = dict(zip(leaders, chosen, strict=True))
        level_of = {label: level[leader] for label, leader in leader_of.items()}
        instance = levels.mutated(analysis.labelled.problem.formula, level_of)
        assert replay.replay_instance(analysis.labelled, level_of).conclusion.right == (instance,)


def check_sets(analysis, expected):
    """The optimal sets are exactly these, and the kernel proves each instance of each."""
    found = list(analysis.sets())
    assert analysis.complete
    wanted = sorted(sorted(text.split()) for text in expected.split("|"))
    assert sorted(sorted(notation(one)) for one in found) == wanted
    for one in found:
        replay_every_instance(analysis, one)
