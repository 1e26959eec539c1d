"""The form in which evidence sees a formula. A formula implies its normal form.

Only `&`, `|`, quantifiers, `<`, `<=`, `=`, `!=` and predicates, negated or not, remain. A modality
becomes `true`, also under a negation. Bound variables are called `#1`, `#2`, and so on. Terms have
their numbers computed, and no `sqrt`, differential or abbreviation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any

from uapc.check import terms as t
from uapc.check.arithmetic.graphs import fold, substituted
from uapc.check.arithmetic.polynomials import MAX_EXPONENT, number
from uapc.check.errors import Refused
from uapc.check.functions import Abbreviation, unabbreviated
from uapc.check.variables import with_parts

MAX_NODES = 200_000
Signed = tuple[Any, bool]
"""A formula and True, or a formula and False for its negation. A term goes with True."""


@dataclass(frozen=True, slots=True)
class Derivative(t.Meaning):
    """`(e)'` as a function of the variables that it reads, so that terms can be put for them."""

    of: t.Term


def normal(node: Any, done: dict[Signed, Any] | None = None) -> Any:
    """The normal form of a formula or a term. Calls that share `done` share their work."""
    done = {} if done is None else done

    def combine(signed: Signed, parts: list[Any]) -> Any:
        if len(done) > MAX_NODES:
            raise Refused("the formulas are too large")
        node, sign = signed
        return _term(node, parts) if isinstance(node, t.Term) else _formula(node, sign, parts)

    return fold((node, True), done, signed_parts, combine)


def normal_term(term: object) -> Any:
    if not isinstance(term, t.Term):
        raise Refused("a step lacks a term")
    return normal(term)


def signed_parts(signed: Signed) -> Sequence[Signed]:
    node, sign = signed
    if isinstance(node, t.Interpreted) and isinstance(node.meaning, Abbreviation):
        return [(unabbreviated(node), True)]
    if isinstance(node, t.Term | t.Cmp | t.Pred):
        return [(part, True) for part in node.parts]
    if isinstance(node, t.Not | t.Imply):
        return [(node.parts[0], not sign), *((part, sign) for part in node.parts[1:])]
    if isinstance(node, t.Equiv):
        return (node.left, False), (node.right, sign), (node.left, True), (node.right, not sign)
    transparent = isinstance(node, t.And | t.Or | t.Quantifier | t.Sealed | t.Switch)
    return [(part, sign) for part in node.parts] if transparent else ()


def _formula(node: t.Node, sign: bool, parts: list[Any]) -> Any:
    match node:
        case t.Bool(value):
            return t.TRUE if value == sign else t.FALSE
        case t.Cmp(op) if op in t.NEGATED:
            op = op if sign else t.NEGATED[op]
            return t.Cmp(op.replace(">", "<"), *(parts[::-1] if ">" in op else parts))
        case t.Pred(name):
            return t.Pred(name, tuple(parts)) if sign else t.Not(t.Pred(name, tuple(parts)))
        case t.Not() | t.Sealed():
            return parts[0]
        case t.And() | t.Or() | t.Imply():
            return both(*parts) if isinstance(node, t.And) == sign else either(*parts)
        case t.Equiv():
            return both(either(*parts[:2]), either(*parts[2:]))
        case t.Switch(flag):
            return both(either(t.Not(t.Pred(flag)), parts[0]), either(t.Pred(flag), parts[1]))
        case t.Quantifier(var) if parts[0].names & t.mask(var):
            taken = parts[0].names & ~t.mask(var) | parts[0].writes
            name = next(f"#{n}" for n in count(1) if not taken & t.mask(f"#{n}"))
            kind = t.Forall if isinstance(node, t.Forall) == sign else t.Exists
            return kind(name, substituted(parts[0], {t.Var(var): t.Var(name)}))
        case t.Quantifier():
            return parts[0]
    return t.TRUE


def _term(node: t.Term, parts: list[Any]) -> Any:
    if isinstance(node, t.Differential):
        read = {part.name for part in t.walk(node) if isinstance(part, t.Var)}
        variables = tuple(map(t.Var, sorted(read | {name + "'" for name in read})))
        return t.Interpreted("'", Derivative(len(variables), node.term), variables)
    if not parts:
        return node
    if isinstance(node, t.Interpreted) and isinstance(node.meaning, Abbreviation):
        return parts[0]
    node = with_parts(node, parts)
    if all(isinstance(part, t.Num) for part in parts) and (value := number(node)) is not None:
        return t.Num(value)
    match node:
        case t.BinOp("+" | "-", a, t.Num(0)) | t.BinOp("*" | "/" | "^", a, t.Num(1)):
            return a
        case t.BinOp("+", t.Num(0), a) | t.BinOp("*", t.Num(1), a):
            return a
        case t.BinOp("*", t.Num(0), _) | t.BinOp("*", _, t.Num(0)):
            return t.ZERO
        case t.BinOp("^", _, t.Num(0)):
            return t.ONE
        case t.BinOp("/", a, t.Num(n)) if n:
            return t.BinOp("*", t.Num(Fraction(1) / n), a)
        case t.BinOp("^", a, t.Num(n)) if n.denominator == 1 and -MAX_EXPONENT <= n < 0:
            return t.BinOp("/", t.ONE, a if n == -1 else t.BinOp("^", a, t.Num(-n)))
        case t.Func("sqrt", (a,)):
            return t.BinOp("^", a, t.Num(Fraction(1, 2)))
    return node


def both(a: t.Formula, b: t.Formula) -> t.Formula:
    return a if a == t.FALSE or b == t.TRUE else b if b == t.FALSE or a == t.TRUE else t.And(a, b)


def either(a: t.Formula, b: t.Formula) -> t.Formula:
    return a if a == t.TRUE or b == t.FALSE else b if b == t.TRUE or a == t.FALSE else t.Or(a, b)
