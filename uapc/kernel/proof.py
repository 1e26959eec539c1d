"""Steps, goals and proofs. A `Proof` comes only from applying rules until no goal is open."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import InitVar, dataclass
from typing import Any, Concatenate, ParamSpec

from uapc.kernel.occurrences import Notes
from uapc.kernel.sequent import Path, Place, Refused, Sequent
from uapc.kernel.wellformed import require_wellformed
from uapc.syntax.trees import Formula, Node, Term

P = ParamSpec("P")


@dataclass(frozen=True, slots=True)
class _Rule:
    premises: Callable[..., Sequence[Sequent]]
    hints: tuple[str, ...]


_RULES: dict[str, _Rule] = {}
_KERNEL = object()


def rule_names() -> list[str]:
    return sorted(_RULES)


@dataclass(frozen=True, slots=True)
class Step:
    """A rule with its arguments. It holds no sequent, so it can be applied to a mutated one."""

    rule: str
    arguments: Mapping[str, Any]

    def map_hints(self, visit: Callable[[Any], Any]) -> Step:
        """Replace each formula or statement that this step brings into the proof."""
        names = [name for name in _RULES[self.rule].hints if self.arguments.get(name) is not None]
        if not names:
            return self

        def go(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(go(item) for item in value)
            return (
                visit(value) if isinstance(value, Node) and not isinstance(value, Term) else value
            )

        return Step(self.rule, {**self.arguments, **{n: go(self.arguments[n]) for n in names}})


def _register(
    name: str, parameters: list[str], premises: Callable[..., Sequence[Sequent]], hints: Any
) -> Callable[..., Step]:
    if not premises.__module__.startswith("uapc.kernel.") or name in _RULES:
        raise TypeError(f"{name} cannot become a rule of the kernel")
    _RULES[name] = _Rule(premises, hints)

    def step(*args: Any, **kwargs: Any) -> Step:
        if len(args) > len(parameters):
            raise TypeError(f"{name} takes at most {len(parameters)} arguments")
        return Step(name, dict(zip(parameters, args, strict=False), **kwargs))

    step.__name__, step.__doc__ = name, premises.__doc__
    return step


def rule(
    *hints: str,
) -> Callable[[Callable[Concatenate[Sequent, Notes, P], Sequence[Sequent]]], Callable[P, Step]]:
    """Make a rule of a function from a conclusion to its premises. Calling it then gives a step.

    `hints` names the arguments that bring new atoms into the proof. No choice that depends on the
    text of an atom may be left to a rule: it is an argument, so that every mutation repeats it.
    """

    def register(premises: Callable[..., Sequence[Sequent]]) -> Callable[..., Step]:
        parameters = list(inspect.signature(premises).parameters)[2:]
        return _register(premises.__name__, parameters, premises, hints)

    return register


def rewrite(
    *hints: str,
) -> Callable[
    [Callable[Concatenate[Place, Notes, P], Formula]], Callable[Concatenate[int, Path, P], Step]
]:
    """Make a rule of an axiom that replaces a subformula. Its steps begin with position and path.

    The function gives an equivalent formula, or one that suffices at the polarity of the place.
    """

    def register(replacement: Callable[..., Formula]) -> Callable[..., Step]:
        def premises(goal: Sequent, notes: Notes, at: int, path: Path, **rest: Any) -> Any:
            return [goal.put_inside(at, path, replacement(goal.place(at, path), notes, **rest))]

        premises.__doc__, premises.__module__ = replacement.__doc__, replacement.__module__
        parameters = ["at", "path", *list(inspect.signature(replacement).parameters)[2:]]
        return _register(replacement.__name__, parameters, premises, hints)

    return register


@dataclass(frozen=True, slots=True)
class Inference:
    """One node of a proof. Premises are indices into `Proof.nodes`."""

    sequent: Sequent
    step: Step
    premises: tuple[int, ...]
    notes: frozenset[tuple[str, ...]]


@dataclass(frozen=True, slots=True)
class Proof:
    """A closed proof, as its nodes in pre-order: node 0 has the conclusion."""

    nodes: tuple[Inference, ...]
    _maker: InitVar[object]

    def __post_init__(self, _maker: object) -> None:
        if _maker is not _KERNEL:
            raise TypeError("a proof is made by Goal.proof() alone")

    @property
    def conclusion(self) -> Sequent:
        return self.nodes[0].sequent


class Goal:
    """A node of a proof that is being built. It is open until a step is applied to it."""

    __slots__ = ("_notes", "_premises", "_sequent", "_step")

    def __init__(self, sequent: Sequent, _maker: object = None) -> None:
        if _maker is not _KERNEL:
            require_wellformed(sequent.left + sequent.right)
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
        self._notes: frozenset[tuple[str, ...]] = frozenset()

    def apply(self, step: Step) -> tuple[Goal, ...]:
        """Apply a step and give the new goals. A refused step changes nothing."""
        notes = Notes()
        try:
            require_wellformed(tuple(step.arguments.values()))
            premises = _RULES[step.rule].premises(self._sequent, notes, **step.arguments)
        except Refused as refusal:
            refusal.args = (f"{step.rule}: {refusal}",)
            raise
        self._premises = tuple(Goal(premise, _KERNEL) for premise in premises)
        self._step, self._notes = step, frozenset(notes.facts)
        return self._premises

    def _descendants(self) -> Iterator[Goal]:
        pending = [self]
        while pending:
            goal = pending.pop()
            yield goal
            pending.extend(reversed(goal._premises))

    def open_goals(self) -> list[Goal]:
        return [goal for goal in self._descendants() if goal._step is None]

    def proof(self) -> Proof:
        goals = list(self._descendants())
        index = {id(goal): number for number, goal in enumerate(goals)}
        nodes = []
        for goal in goals:
            if goal._step is None:
                raise Refused(f"the goal {goal._sequent} is still open")
            premises = tuple(index[id(premise)] for premise in goal._premises)
            nodes.append(Inference(goal._sequent, goal._step, premises, goal._notes))
        return Proof(tuple(nodes), _KERNEL)


def rerun(
    root: Goal, steps: Iterable[Step], apply: Callable[[Goal, Step], tuple[Goal, ...]] = Goal.apply
) -> None:
    """Apply steps that are listed in pre-order, starting at an open goal."""
    pending = [root]
    for step in steps:
        if not pending:
            raise Refused("there are more steps than goals")
        pending.extend(reversed(apply(pending.pop(), step)))
