"""Two ways to find out whether the claim holds with errors in some ranges.

`Leaves` asks only the arithmetic at the ends of the old proof, so a trial takes milliseconds.
`proof_of` builds a whole proof, and can mend the old one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from uapc import certifying, kernel
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, Unsat, refute
from uapc.auto.automation import Auto, Hints
from uapc.check.arithmetic.polynomials import number
from uapc.check.rules.propositional import negation
from uapc.check.terms import ODE, BinOp, Box, Cmp, Formula, Func, Neg, Node, Num, Term, Var, atoms
from uapc.check.variables import replace
from uapc.errors import OutOfTime
from uapc.kernel import Goal, Inference, NotValid, Proof, Refused, Sequent
from uapc.margins.disturbing import Range, Ranges, disturbed
from uapc.margins.following import Follower
from uapc.margins.sources import Source
from uapc.minimizing.mending import Mending
from uapc.runs.results import Run
from uapc.runs.search import RunSearch
from uapc.tactics.basics import attempt
from uapc.tactics.first_order import decide
from uapc.tactics.shapes import is_modal

_Shifts = Sequence[tuple[Term, Term]]

_NOTHING, _ARITHMETIC, _ODES = range(3)
_GLANCE_SECONDS, _FIRST_TRY_SECONDS = 0.15, 1.5
_LEAF_SHARE = 1 / 3
"""Of the remaining time, for one leaf of a proof that can still be mended."""


@dataclass(frozen=True)
class Failure:
    """Values of the constants, and an error that breaks the proof or the claim for them."""

    value_of: Callable[[Term], Fraction | None]
    error: Fraction

    def rules_out(self, size: Term) -> bool:
        """Whether a limit would admit this error. It only saves trials."""
        value = self.value_of(size)
        return value is not None and value >= abs(self.error)


def failure_in(run: Run, error: str) -> Failure | None:
    def exact(text: str) -> Fraction | None:
        with suppress(ValueError):
            return Fraction(text)
        return None

    errors = [exact(step.values[error]) for step in run.steps if error in step.values]
    if not errors or None in errors:
        return None
    start: dict[Node, Node] = {}
    for name, text in run.start.items():
        if (value := exact(text)) is not None:
            start |= dict.fromkeys([Var(name), Func(name.removesuffix("()"))], Num(value))
    return Failure(
        lambda size: number(replace(size, start)), max(abs(e or Fraction()) for e in errors)
    )


class Leaves:
    """What arithmetic has to show for the old proof to go through, with the limits left open."""

    def __init__(self, proof: Proof, sources: Sequence[Source]) -> None:
        self._open = {s: Range(Func(f"{s.error}below"), Func(f"{s.error}above")) for s in sources}
        self._follower = Follower(proof.conclusion.right[0], self._open)
        self._leaves: list[Sequent] | None = None
        with suppress(Refused):
            self._leaves = list(dict.fromkeys(self._changed_leaves(proof)))

    def _changed_leaves(self, proof: Proof) -> Iterator[Sequent]:
        pending = [(Goal(Sequent((), (self._follower.formula,))), 0)]
        while pending:
            deadline.check()
            goal, index = pending.pop()
            node = proof.nodes[index]
            if self._follower.without_ranges(goal.sequent) == node.sequent:
                continue  # the error has no part in this branch
            if node.step.rule != "qe":
                try:
                    premises = self._follower.apply(goal, node.step)
                    pending += zip(premises, node.premises, strict=False)
                    continue
                except Refused:
                    if node.premises and _has_modal_claim(goal.sequent):
                        raise
            yield goal.sequent

    def hold(self, ranges: Ranges, seconds: float) -> bool | Failure | None:
        """True or a kind of no. None means that Z3 gave no answer in time."""
        if self._leaves is None:
            return False
        # A side without a limit keeps its constant, which then stands for any number.
        sizes = {
            open_size: size
            for source, span in ranges.items()
            for open_size, size in (
                (self._open[source].below, span.below),
                (self._open[source].above, span.above),
            )
            if size is not None
        }
        for leaf in self._leaves:
            answer = refute([replace(f, sizes) for f in negation(leaf)], seconds=seconds)
            if not isinstance(answer, Unsat):
                deadline.check()
                # The leaf that failed once is the likeliest to fail the next trial.
                self._leaves.remove(leaf)
                self._leaves.insert(0, leaf)
                return self._failure(leaf, answer) if isinstance(answer, Sat) else None
        return True

    def _failure(self, leaf: Sequent, answer: Sat) -> Failure | bool:
        errors = filter(None, map(self._follower.error_in, leaf.left))
        values = [answer.model.rational(error) for error in errors]
        if not values or None in values:
            return False
        return Failure(answer.model.rational, max(abs(value or Fraction()) for value in values))


def _has_modal_claim(sequent: Sequent) -> bool:
    return any(map(is_modal, sequent.right))


def mended(old: Proof, ranges: Ranges, seconds: float) -> Proof | Run | bool | None:
    """A proof by any means, or a run against it, or False. None means that the time ran out."""
    # Mending a false claim takes all the time that it gets, so it takes turns with runs.
    search = RunSearch(disturbed(old.conclusion.right[0], ranges))
    turns = [(_GLANCE_SECONDS, min(seconds, _FIRST_TRY_SECONDS))]
    turns += [(seconds / 3, seconds * 2 / 3)] * (seconds > _FIRST_TRY_SECONDS)
    for for_runs, for_proofs in turns:
        if run := search.advance(for_runs, glances_only=for_runs == _GLANCE_SECONDS):
            return run
        with suppress(OutOfTime), deadline.within(for_proofs):
            if proof := proof_of(old, ranges, mend=True):
                return proof
            deadline.check()
            return False
        deadline.check()
    return None


def is_certified(proof: Proof | None, formula: Formula) -> bool:
    """Whether the checker accepts a proof as one of exactly this formula."""
    if proof is None or proof.conclusion != Sequent((), (formula,)):
        return False
    try:
        certifying.confirm(proof)
    except NotValid:
        return False
    return True


def proof_of(old: Proof, ranges: Ranges, mend: bool) -> Proof | None:
    """A proof of the disturbed model that follows the old one. The time limit may raise."""
    follower = Follower(old.conclusion.right[0], ranges)
    root, shifts = Goal(Sequent((), (follower.formula,))), _shifts(ranges)
    hints = _hints(old, shifts)
    if not mend:
        return root.proof() if _Following(old, follower, hints, _NOTHING).closes(root) else None
    ways: list[tuple[Callable[[Goal], object], float]] = [
        (_Following(old, follower, hints, _ODES).closes, 0.75),
        (Auto(hints).close, 1),
    ]
    if shifts and hints.cuts:
        ways.insert(0, (_Following(old, follower, hints, _ARITHMETIC, shifts).closes, 0.4))
    proved = any(attempt(root, way, deadline.remaining() * share) for way, share in ways)
    return root.proof() if proved else None


class _Following(Mending):
    def __init__(
        self, old: Proof, follower: Follower, hints: Hints, mends: int, shifts: _Shifts = ()
    ) -> None:
        """`mends` says how far back `auto` may go. The `shifts` change the differential cuts."""
        super().__init__(old.nodes, hints)
        self._follower, self._mends, self._shifts = follower, mends, shifts

    def stage(self, sequent: Sequent) -> int:
        """An ODE that is next is a stage of its own, so that one branch is mended at a time."""
        if self._mends != _ODES:
            return int(self._mends == _ARITHMETIC and _has_modal_claim(sequent))
        is_next = any(isinstance(f, Box) and isinstance(f.program, ODE) for f in sequent.right)
        return 2 * super().stage(sequent) - is_next

    def apply(self, goal: Goal, node: Inference) -> Sequence[Goal]:
        if self._follower.range_positions(goal.sequent) and not node.premises:
            own = self._follower.without_ranges(goal.sequent)
            if own == node.sequent:  # then Z3 gets the very question that it has answered
                ranges = self._follower.range_positions(goal.sequent)
                keep = tuple(at for at in goal.sequent.positions() if at not in ranges)
                (goal,) = goal.apply(kernel.cohide(keep))
        step, names = node.step, goal.sequent.names
        if step.rule == "dc" and self._shifts:
            shifts = {old: new for old, new in self._shifts if not new.names & ~names}
            step = step.map_hints(lambda cut: replace(cut, shifts))
        if step.rule != "qe":
            try:
                return self._follower.apply(goal, step)
            except Refused:
                if node.premises and _has_modal_claim(goal.sequent):
                    raise
        try:
            with deadline.within(deadline.remaining() * (_LEAF_SHARE if self._mends else 1)):
                decide(goal)
        except OutOfTime:
            raise Refused("Z3 gave no answer") from None
        return ()


def _hints(old: Proof, shifts: _Shifts) -> Hints:
    """The old invariants and cuts, and cuts that allow for the errors."""

    def formulas(rule: str, argument: str) -> list[Formula]:
        steps = (node.step for node in old.nodes if node.step.rule == rule)
        return list(dict.fromkeys(step.arguments[argument] for step in steps))

    cuts = formulas("dc", "formula")
    shifted = [replace(cut, dict(shifts)) for cut in cuts]
    equations = [a for cut in cuts for a in atoms(cut) if isinstance(a, Cmp) and a.op == "="]
    halves = [Cmp(op, *equation.parts) for equation in equations for op in ("<=", ">=")]
    every_cut = tuple(dict.fromkeys([*cuts, *shifted, *halves]))
    return Hints(invariants=tuple(formulas("loop", "invariant")), cuts=every_cut)


def _shifts(ranges: Ranges) -> _Shifts:
    """What a cut may have to say instead. After `a:=-b+w`, the car brakes with `b-w`."""
    found: list[tuple[Term, Term]] = []
    for source in (source for source in ranges if source.kind != "sensor"):
        subject, error = source.subject, Var(source.error)
        if isinstance(subject, Neg) and number(subject) is None:
            found.append((subject.term, BinOp("-", subject.term, error)))
        elif number(subject) is None:
            found.append((subject, BinOp("+", subject, error)))
        elif source.kind == "assignment" and number(subject) == 0:  # a clock that starts late
            clock = Var(source.text.partition(":=")[0])
            found.append((clock, BinOp("-", clock, error)))
    return found
