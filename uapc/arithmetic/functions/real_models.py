"""From a model of Z3, for which the functions are unknown, to one with the real functions.

Z3 may satisfy `y=sin(x) & x>0` by x=1 and y=1/2. With the real sine that fails, but y can follow:
it becomes the exact number sin(1). So does x become pi/2 where Z3 had both at one rational number.
"""

from __future__ import annotations

from collections.abc import Sequence

from uapc.arithmetic import calls, opaque_terms
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.functions import facts
from uapc.arithmetic.models import Model
from uapc.arithmetic.numbers.reals import Real
from uapc.check.functions import Description
from uapc.check.variables import is_first_order


def with_real_functions(model: Model, pieces: Sequence[Expr]) -> Model | None:
    """A model of a query that is close to Z3's, if one is found."""
    described = [term for term in facts.interpreted_calls(pieces) if _is_described(term.head)]
    defining = list(map(facts.defining, described))
    real = _without_guesses(model, described)
    if all(map(real.truth, [*filter(calls_functions, pieces), *defining])):
        return real
    moved = fixed = 0
    for gap in _closed_gaps(model, pieces):
        if not _is_zero(real, gap):
            symbols = (node for node in ex.nodes(gap) if node.op == "symbol")
            for symbol in (symbol for symbol in symbols if not symbol.symbols & fixed):
                if solved := _solved(real, gap, symbol):
                    real, moved = solved, moved | symbol.symbols
                    break
        fixed |= gap.symbols
    real = _without_guesses(real, described)
    affected = [piece for piece in pieces if calls_functions(piece) or piece.symbols & moved]
    return real if moved and all(map(real.truth, [*affected, *defining])) else None


def _without_guesses(model: Model, described: Sequence[Expr]) -> Model:
    """Of Z3's values for interpreted functions, it keeps those of some calls, to be checked."""
    points = {at: value for at, value in model.points.items() if not calls.is_interpreted(at[0])}
    for term in described:  # inner calls come first
        at = term.head, tuple(map(model.with_points(points).value, term.args))
        if at in model.points:
            points[at] = model.points[at]
    return model.with_points(points)


def calls_functions(piece: Expr) -> bool:
    return any(calls.is_interpreted(term.head) for term in opaque_terms.inside([piece]))


def _is_described(head: str) -> bool:
    """Whether a function may have any value that its defining fact allows."""
    meaning = calls.meaning_of(head)
    return isinstance(meaning, Description) and is_first_order(meaning.formula)


def _closed_gaps(model: Model, pieces: Sequence[Expr]) -> list[Expr]:
    """`a-b` for each comparison whose sides are equal in a model, those with few symbols first."""
    atoms = (n for piece in pieces for n in ex.nodes(piece) if n.op in ex.RELATIONS and not n.bound)
    gaps = dict.fromkeys(ex.add(atom.args[0], ex.negate(atom.args[1])) for atom in atoms)
    closed = (gap for gap in gaps if model.value(gap) == 0)
    return sorted(closed, key=lambda gap: gap.symbols.bit_count())


def _is_zero(model: Model, term: Expr) -> bool:
    value = model.real(term)
    return value is not None and value.sign() == 0


def _solved(model: Model, gap: Expr, symbol: Expr) -> Model | None:
    """The model with that value of a symbol which closes a gap that is affine in it."""
    probes = (model.with_real(symbol, Real.of(value)) for value in (0, 1))
    at_zero, at_one = (probe.real(gap) if probe else None for probe in probes)
    root = at_zero and at_one and at_zero.over(at_zero - at_one)
    solved = root and model.with_real(symbol, root)
    return solved if solved and _is_zero(solved, gap) else None
