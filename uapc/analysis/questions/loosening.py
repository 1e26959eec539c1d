"""How far the bound of a needed comparison can move while the proof holds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from uapc.analysis import levels
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.replay import certification as replay
from uapc.analysis.results import Atom, Bound, MutationSet
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Unsat, refute
from uapc.check.arithmetic.polynomials import number, numeral
from uapc.check.rules.propositional import negation
from uapc.check.terms import (
    BinOp,
    Cmp,
    Forall,
    Formula,
    Func,
    Neg,
    Node,
    Not,
    Term,
    Var,
    conjunction,
    unmask,
    walk,
)
from uapc.check.variables import free_variables, replace
from uapc.errors import OutOfTime
from uapc.kernel import Refused
from uapc.syntax.printer import show

_PRECISION = Fraction(1, 2**24)
_FARTHEST = 2**60
_SECONDS_PER_TRY = 5.0
_SLACK = Func("the slack")


def _literal(value: Fraction) -> Term:
    return numeral(value) if value >= 0 else Neg(numeral(-value))


def _shifted(atom: Cmp, slack: Fraction | Term, strict: bool = False) -> Cmp:
    """An inequality with its bound moved outwards. A side that is a number is the bound."""
    on_left = number(atom.left) is not None and number(atom.right) is None
    bound, sign = (atom.left, 1) if on_left else (atom.right, -1)
    sign = sign if atom.op[0] == ">" else -sign
    rest, offset = _split_offset(bound)
    if isinstance(slack, Term):
        bound = BinOp("+" if sign > 0 else "-", bound, slack)
    elif rest is None:
        bound = _literal(offset + sign * slack)
    else:
        total = offset + sign * slack
        bound = BinOp("+" if total > 0 else "-", rest, numeral(abs(total))) if total else rest
    op = atom.op[0] + ("" if strict else "=")
    return Cmp(op, bound, atom.right) if on_left else Cmp(op, atom.left, bound)


def _split_offset(term: Term) -> tuple[Term | None, Fraction]:
    """A term as the sum of a rest and a number."""
    value = number(term)
    if value is not None:
        return None, value
    if isinstance(term, BinOp) and term.op in "+-" and (value := number(term.right)) is not None:
        return term.left, value if term.op == "+" else -value
    return term, Fraction(0)


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator in a closed interval of non-negative numbers."""
    whole = math.floor(low)
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    return whole + 1 / simplest(1 / (high - whole), 1 / (low - whole))


class _Trial:
    """One comparison, and the labels that move with it, on top of a set.

    For a dual atom it works on the opposite comparison, which is the one that gets looser.
    """

    def __init__(self, analysis: Analysis, found: MutationSet, atom: Cmp, moving: list[str]):
        self._dual = next(x.dual for x in analysis.atoms if x.label in moving)
        self._labelled, self._found = analysis.labelled, found
        self._fused_with = analysis.search.fused_with
        self._top = replay.top_instance(found.admitted)
        self.atom, self._moving = atom, moving

    def as_written(self, form: Node) -> Node:
        return levels.opposite(form) if self._dual else form

    def _forms(self, form: Node) -> dict[str, Node]:
        return dict.fromkeys(self._moving, self.as_written(form))

    def holds(self, form: Cmp) -> bool:
        try:
            with deadline.within(_SECONDS_PER_TRY):
                replay.replay_instance(self._labelled, self._top, self._forms(form))
        except (replay.ReplayFailed, OutOfTime):
            deadline.check()
            return False
        return True

    def farthest(self) -> tuple[Fraction, Cmp]:
        """The largest slack that was found to hold, and the comparison with it."""
        low, high = Fraction(0), _PRECISION
        while high < _FARTHEST and self.holds(_shifted(self.atom, high)):
            low, high = high, max(Fraction(1), high * 16)
        if not low:
            return low, self.atom
        while high < _FARTHEST and high - low > _PRECISION:
            third = (high - low) / 3
            middle = simplest(low + third, high - third)
            low, high = (middle, high) if self.holds(_shifted(self.atom, middle)) else (low, middle)
        limit = simplest(low, high)
        for form in (_shifted(self.atom, limit), _shifted(self.atom, limit, strict=True)):
            if self.holds(form):
                return limit, form
        return low, _shifted(self.atom, low)

    def is_limit(self, slack: Fraction, strict: bool) -> bool:
        """Whether Z3 shows that some leaf fails for every looser comparison."""
        forms = self._forms(_shifted(self.atom, _SLACK))
        claim = levels.mutated(self._labelled.problem.formula, self._top, forms)
        mutate = replay.mutation(self._top, forms)
        try:
            root = replay.rerun_mutated(self._labelled, claim, mutate, arithmetic=False)
        except Refused:
            return False
        leaves = (Not(conjunction(negation(goal.sequent))) for goal in root.open_goals())
        valid = [_closure(leaf) for leaf in leaves if _SLACK in walk(leaf)]
        looser = Cmp(">=" if strict else ">", _SLACK, numeral(slack))
        return isinstance(refute([looser, *valid], seconds=_SECONDS_PER_TRY), Unsat)

    def certified(self, form: Cmp) -> str:
        claim = replay.certify(
            self._labelled, self._found.admitted, self._fused_with, self._forms(form)
        )
        return show(claim.top())


def _closure(formula: Formula) -> Formula:
    """That a formula holds for all values of its variables and constants, except the slack."""
    constants = {n: Var(f"{n.name}()") for n in walk(formula) if isinstance(n, Func) and not n.args}
    del constants[_SLACK]
    formula = replace(formula, constants) if constants else formula
    for name in unmask(free_variables(formula)):
        formula = Forall(name, formula)
    return formula


def _trials(analysis: Analysis, found: MutationSet, atom: Atom) -> list[_Trial]:
    """The atom moving alone, and together with the hints that repeat it."""
    top = replay.top_instance(found.admitted)
    form = levels.at_level(analysis.labelled.problem.nodes[atom.label], top[atom.label])
    form = levels.opposite(form) if atom.dual else form
    fused_with = analysis.search.fused_with
    group = [
        x
        for x in (*analysis.atoms, *analysis.hints)
        if fused_with[x.label] == fused_with[atom.label]
    ]

    def is_twin(other: Atom) -> bool:
        return (other.text, other.dual) == (atom.text, atom.dual)

    inequality = isinstance(form, Cmp) and form.op[0] in "<>"
    if not isinstance(form, Cmp) or not inequality or not all(map(is_twin, group)):
        return []
    if any(
        x.kind == "goal" or x.guard or ("cap", x.label, "id") in analysis.description for x in group
    ):
        return []
    alone = [x.label for x in group]
    echoes = [
        hint.label
        for hint in analysis.hints
        if is_twin(hint) and hint.label not in alone and top[hint.label] != levels.REMOVE
    ]
    return [
        _Trial(analysis, found, form, alone + extra) for extra in ([[], echoes] if echoes else [[]])
    ]


def loosen(analysis: Analysis, found: MutationSet) -> Iterator[Bound]:
    """A bound for each assumed inequality that a set keeps.

    Each holds with the set and the other comparisons as they are; two together need not. Running
    out of time just ends them.
    """
    try:
        for atom in analysis.atoms:
            trials = _trials(analysis, found, atom) if atom.is_assumed else []
            if not trials:
                continue
            reached = [(*trial.farthest(), trial) for trial in trials]
            slack, form, best = max(reached, key=lambda one: (one[0], len(one[1].op)))
            exact = all(trial.is_limit(slack, len(form.op) == 1) for trial in trials)
            try:
                formula = best.certified(form)
            except (replay.ReplayFailed, replay.Undecided):
                # It holds for the top instance only, so it is not one for the whole set.
                slack, form, exact, formula = Fraction(0), best.atom, False, found.formula
            yield Bound(
                atom.label,
                show(best.as_written(form)),
                slack > 0,
                exact,
                formula,
                certified=not analysis.labelled.assumed,
            )
    except OutOfTime:
        return
