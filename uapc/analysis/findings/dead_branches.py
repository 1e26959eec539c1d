"""Tests and evolution domains that no run gets past.

The kernel proves that of the model itself, so how the proof splits cases plays no part.
"""

from __future__ import annotations

from collections.abc import Iterator

from uapc.analysis.findings.model import Model, ask
from uapc.analysis.findings.reach import Guard, guards
from uapc.analysis.results import Finding
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, Unsat
from uapc.audit import evidence
from uapc.audit.wording import place
from uapc.auto.automation import Auto
from uapc.check.terms import ODE, Choice, Formula, Loop, Not, Test, walk
from uapc.errors import OutOfTime
from uapc.kernel import AnyProof, Goal, Refused, Sequent
from uapc.syntax.printer import show

KIND = "dead-branch"
_SHARE_PER_PROOF = 0.4
_TOWARDS_A_LOOP = ("imply_right", "and_left", "or_left", "all_right", "assign", "loop")


def dead_branches(model: Model) -> Iterator[Finding]:
    nodes = list(walk(model.problem))
    if not any(isinstance(node, Test | ODE) for node in nodes):
        return
    # An `if` without `else` has a second test, but no branch behind it that the user wrote.
    unwritten = {id(n.right) for n in nodes if isinstance(n, Choice) and _is_else(n.right)}
    written = [guard for guard in guards(model.proof) if id(guard.node) not in unwritten]
    for guard in _suspects(written):
        if _proves(guard.never_holds(), model.proof):
            yield Finding(KIND, model.labels([guard.condition]), _message(guard))


def _is_else(test: object) -> bool:
    """Whether this is the negated copy of the condition of an `if`."""
    if not isinstance(test, Test) or not isinstance(test.formula, Not):
        return False
    return test.origin is not None and test.origin == test.formula.origin


def _suspects(candidates: list[Guard]) -> list[Guard]:
    """The guards that seem to stop every run, and that some run seems to come to."""
    passed: set[Guard] = set()
    found = []
    # Last first, since a run through one guard is a run through all that lie behind it.
    for guard in reversed(candidates):
        if guard in passed:
            continue
        answer = ask([*guard.known, guard.passing])
        if isinstance(answer, Unsat) and isinstance(answer := ask(guard.known), Sat):
            found.append(guard)
        if isinstance(answer, Sat):
            passed.update(guard.behind)
    return found[::-1]


def _proves(claim: Formula, proof: AnyProof) -> bool:
    loops = any(isinstance(node, Loop) for node in walk(claim))
    for borrowing in (True, False) if loops else (False,):
        deadline.check()
        root = Goal(Sequent((), (claim,)))
        try:
            with deadline.within(deadline.remaining() * _SHARE_PER_PROOF):
                for goal in _borrow(root, proof) if borrowing else [root]:
                    Auto().close(goal)
                if evidence.is_accepted(root):
                    return True
        except (Refused, OutOfTime):
            continue
    return False


def _borrow(root: Goal, proof: AnyProof) -> Iterator[Goal]:
    """The goals left after the proof's own induction, which automation may not find again."""
    pending = [(root, 0)]
    while pending:
        deadline.check()
        goal, number = pending.pop()
        node = proof.nodes[number]
        if node.step.rule not in _TOWARDS_A_LOOP and goal.sequent != node.sequent:
            yield goal
            continue
        try:
            pending += zip(goal.apply(node.step), node.premises, strict=True)
        except Refused:
            yield goal


def _message(guard: Guard) -> str:
    node, where = guard.node, place(guard.node.origin)
    if isinstance(node, ODE):
        return (
            f"The evolution domain `{show(node.domain)}`{place(node.domain.origin)} is false "
            "whenever a run comes to it, so no run gets past this ODE."
        )
    if _is_else(node):
        return (
            f"The condition `{show(node.formula.parts[0])}`{where} is true whenever a run comes "
            "to it, so its else branch never runs."
        )
    return (
        f"The test `{show(node.formula)}`{where} is false whenever a run comes to it, "
        "so the branch that it guards never runs."
    )
