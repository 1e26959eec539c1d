"""Goals and proofs. A `Proof` comes only from applying rules until no goal is open."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import InitVar, dataclass

from uapc.check.errors import Refused
from uapc.check.rules.sequent import Sequent
from uapc.check.terms import Formula
from uapc.check.wellformed import has_type, require_wellformed
from uapc.kernel.rules import ASSUMED, Step
from uapc.kernel.table import premises
from uapc.syntax.printer import show

_KERNEL = object()


def _text(sequent: Sequent) -> str:
    return " ==> ".join(
        ", ".join(map(show, side)) for side in (sequent.left, sequent.right)
    ).strip()


# Users read goals as their models are written, and the checker cannot import that printer.
Sequent.__str__ = _text  # type: ignore[method-assign, assignment]


@dataclass(frozen=True, slots=True)
class Inference:
    """One node of a proof. Premises are indices into `Proof.nodes`."""

    sequent: Sequent
    step: Step
    premises: tuple[int, ...]
    notes: object = frozenset()
    """Empty in a proof. The analysis fills it in its own copies of the nodes."""


@dataclass(frozen=True, slots=True)
class _Closed:
    nodes: tuple[Inference, ...]
    _maker: InitVar[object]

    def __post_init__(self, _maker: object) -> None:
        if _maker is not _KERNEL:
            raise TypeError("a proof is made by Goal.proof() alone")

    def __init_subclass__(cls) -> None:
        if "ConditionalProof" in globals():
            raise TypeError("there is no other kind of proof")

    @property
    def conclusion(self) -> Sequent:
        return self.nodes[0].sequent


class Proof(_Closed):
    """A closed proof, as its nodes in pre-order: node 0 has the conclusion, which is valid."""

    __slots__ = ()


class ConditionalProof(_Closed):
    """No `Proof`: its conclusion is valid if each of the `assumed` goals is."""

    __slots__ = ()

    @property
    def assumed(self) -> tuple[Sequent, ...]:
        return tuple(node.sequent for node in self.nodes if node.step.rule == ASSUMED)


AnyProof = Proof | ConditionalProof


def _require_sequent(sequent: Sequent) -> None:
    is_side = has_type(tuple[Formula, ...])
    if type(sequent) is not Sequent or not (is_side(sequent.left) and is_side(sequent.right)):
        raise Refused("expected a Sequent of two tuples of formulas")
    require_wellformed(sequent.left + sequent.right)


class Goal:
    """A node of a proof that is being built. It is open until a step is applied to it."""

    __slots__ = ("_premises", "_sequent", "_step")

    def __init__(self, sequent: Sequent, _maker: object = None) -> None:
        if _maker is not _KERNEL:
            if hasattr(self, "_sequent"):
                raise TypeError("a goal keeps its sequent")
            _require_sequent(sequent)
        self._sequent = sequent
        self.undo()

    @property
    def sequent(self) -> Sequent:
        return self._sequent

    @property
    def step(self) -> Step | None:
        return self._step

    @property
    def premises(self) -> tuple[Goal, ...]:
        return self._premises

    def undo(self) -> None:
        """Drop everything above this goal, so that it is open again."""
        self._step: Step | None = None
        self._premises: tuple[Goal, ...] = ()

    def apply(self, step: Step) -> tuple[Goal, ...]:
        """Apply a step and give the new goals. A refused step changes nothing."""
        try:
            found = premises(self._sequent, step)
        except Refused as refusal:
            refusal.args = (f"{getattr(step, 'rule', 'no step')}: {refusal}",)
            raise
        self._step, self._premises = step, tuple(Goal(sequent, _KERNEL) for sequent in found)
        return self._premises

    def _descendants(self) -> Iterator[Goal]:
        pending = [self]
        while pending:
            goal = pending.pop()
            yield goal
            pending.extend(reversed(goal._premises))

    def open_goals(self) -> list[Goal]:
        return [goal for goal in self._descendants() if goal._step is None]

    def conditional_proof(self) -> ConditionalProof:
        goals = list(self._descendants())
        index = {id(goal): number for number, goal in enumerate(goals)}
        nodes = []
        for goal in goals:
            if goal._step is None:
                raise Refused(f"the goal {goal._sequent} is still open")
            above = tuple(index[id(premise)] for premise in goal._premises)
            nodes.append(Inference(goal._sequent, goal._step, above))
        return ConditionalProof(tuple(nodes), _KERNEL)

    def proof(self) -> Proof:
        closed = Goal.conditional_proof(self)
        if closed.assumed:
            raise Refused(f"the goal {closed.assumed[0]} is only assumed")
        return Proof(closed.nodes, _KERNEL)


def rerun(
    root: Goal, steps: Iterable[Step], apply: Callable[[Goal, Step], tuple[Goal, ...]] = Goal.apply
) -> None:
    """Apply steps that are listed in pre-order, starting at an open goal."""
    pending = [root]
    for step in steps:
        if not pending:
            raise Refused("there are more steps than goals")
        pending.extend(reversed(apply(pending.pop(), step)))
