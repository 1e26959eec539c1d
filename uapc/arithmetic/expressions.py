"""The shared graphs that the solver works on: terms, and formulas in negation normal form.

Equal expressions are one object. The constructors fold constants, and change no value.

    terms     number  symbol  bound  +  *  ^(natural head)  /  root(rational head)  max  call
    formulas  true  false  unknown  flag  not  <  <=  =  !=  and  or  forall  exists

A quantifier's head is a number above that of every quantifier in its body, and names its `bound`
variable. So substitution captures nothing, and renaming a bound variable changes nothing.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from types import MappingProxyType
from typing import Any

from uapc.check.arithmetic.graphs import fold as fold
from uapc.check.arithmetic.polynomials import bits as bits

MAX_BITS = 100_000
OPAQUE = frozenset({"/", "root", "max", "call"})
"""The terms that are no polynomials in their arguments."""
QUANTIFIERS = frozenset({"forall", "exists"})
RELATIONS: Mapping[str, Callable[[Any, Any], bool]] = MappingProxyType(
    {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne}
)
FORMULAS = frozenset(
    {"true", "false", "unknown", "flag", "not", "and", "or", *RELATIONS, *QUANTIFIERS}
)
POWER = "^"
"""The function that stands for a power whose exponent is no number, or too large."""

_HUGE = 10**9
_table: dict[Hashable, Expr] = {}
_symbol_bits: dict[Hashable, int] = {}
_memos: list[dict[Any, Any]] = []


class Expr:
    __slots__ = (
        "args", "bound", "degree", "head", "height", "op", "opaque", "serial", "size", "symbols",
    )  # fmt: skip

    def __init__(self, op: str, head: Any, args: tuple[Expr, ...]) -> None:
        symbols = bound = height = degree = 0
        size, opaque = 1, op in OPAQUE
        for arg in args:
            symbols |= arg.symbols
            bound |= arg.bound
            size += arg.size
            opaque |= arg.opaque
            height = max(height, arg.height)
            degree = degree + arg.degree if op == "*" else max(degree, arg.degree)
        if op in ("symbol", "flag", "call", "unknown"):
            symbols |= 1 << _symbol_bits.setdefault((op, head), len(_symbol_bits))
        if op in ("symbol", "bound", "call", "max"):
            degree = max(degree, 1)
        if op == "bound":
            bound = 1 << head
        elif op in QUANTIFIERS:
            bound, height = bound & ~(1 << head), head
        elif op == "^":
            degree *= head
        elif op == "/":
            degree = max(degree, args[1].degree + 1)
        elif op == "root":
            degree = max(degree * abs(head.numerator) + 1, head.denominator)
        self.op, self.head, self.args = op, head, args
        self.serial = len(_table)
        self.symbols: int = symbols
        """The free symbols, as a bit mask."""
        self.bound: int = bound
        """The variables of enclosing quantifiers that occur, as a bit mask."""
        self.height: int = height
        """The head of the outermost quantifier, or 0."""
        self.opaque: bool = opaque
        self.degree: int = min(degree, _HUGE)
        """An estimate of the largest degree that Z3 will meet. It is at most 1 only if linear."""
        self.size: int = min(size, _HUGE)


def make(op: str, head: Any = None, *args: Expr) -> Expr:
    key = op, head, args
    found = _table.get(key)
    if found is None:
        found = _table[key] = Expr(op, head, args)
    return found


def number(value: Fraction | int) -> Expr:
    # Integers are much faster than fractions.
    return make("number", value.numerator if value.denominator == 1 else value)


TRUE, FALSE = make("true"), make("false")
UNKNOWN = make("unknown")
"""Stands for any formula that is not arithmetic, and for its negation."""
ZERO, ONE, MINUS_ONE = number(0), number(1), number(-1)
_permanent = dict(_table), dict(_symbol_bits)


def memo() -> dict[Any, Any]:
    """A new cache that `forget` empties."""
    _memos.append({})
    return _memos[-1]


def forget() -> None:
    for cache in _memos:
        cache.clear()
    _table.clear()
    _symbol_bits.clear()
    _table.update(_permanent[0])
    _symbol_bits.update(_permanent[1])


def remembered() -> int:
    """How many entries all the caches hold."""
    return len(_table) + sum(map(len, _memos))


def _small_numbers(*terms: Expr) -> bool:
    return all(term.op == "number" and bits(term.head) <= MAX_BITS for term in terms)


def add(a: Expr, b: Expr) -> Expr:
    if a.op == "number" and _small_numbers(a, b):
        return number(a.head + b.head)
    return b if a is ZERO else a if b is ZERO else make("+", None, a, b)


def multiply(a: Expr, b: Expr) -> Expr:
    if a.op == "number" and _small_numbers(a, b):
        return number(a.head * b.head)
    if a is ZERO or b is ZERO:
        return ZERO
    return b if a is ONE else a if b is ONE else make("*", None, a, b)


def negate(a: Expr) -> Expr:
    return multiply(MINUS_ONE, a)


def divide(a: Expr, b: Expr) -> Expr:
    if b.op == "number" and b is not ZERO:
        return multiply(number(1 / Fraction(b.head)), a)
    return make("/", None, a, b)


def power(a: Expr, exponent: int) -> Expr:
    """A power with a natural exponent."""
    if exponent <= 1:
        return a if exponent else ONE
    if a.op == "number" and bits(a.head) * exponent <= MAX_BITS:
        return number(a.head**exponent)
    return make("^", exponent, a)


def maximum(a: Expr, b: Expr) -> Expr:
    if a.op == b.op == "number":
        return a if a.head >= b.head else b
    return make("max", None, a, b)


def compare(op: str, a: Expr, b: Expr) -> Expr:
    if a is b:
        return TRUE if op in ("<=", "=") else FALSE
    if a.op == b.op == "number":
        return TRUE if RELATIONS[op](a.head, b.head) else FALSE
    if op in ("=", "!=") and a.serial < b.serial:
        a, b = b, a
    return make(op, None, a, b)


def opposite(literal: Expr) -> Expr:
    """The negation of a truth value, a comparison, a flag or a negated flag."""
    op, args = literal.op, literal.args
    if op in ("<", "<="):
        return compare("<=" if op == "<" else "<", args[1], args[0])
    if op in ("=", "!="):
        return compare("!=" if op == "=" else "=", *args)
    if op in ("flag", "not"):
        return args[0] if args else make("not", None, literal)
    return {TRUE: FALSE, FALSE: TRUE}[literal]


def denials(formula: Expr) -> list[Expr]:
    """Literals that plainly contradict a formula, such as `b<=a`, `b<a` and `a=b` for `a<b`."""
    if formula.op not in (*RELATIONS, "flag", "not"):
        return []
    found = [opposite(formula)]
    if formula.op in ("<", "="):
        a, b = formula.args
        found += compare("<", b, a), compare("=" if formula.op == "<" else "<", a, b)
    return found


def both(a: Expr, b: Expr) -> Expr:
    if a is FALSE or b is TRUE or a is b:
        return a
    return b if b is FALSE or a is TRUE else make("and", None, a, b)


def either(a: Expr, b: Expr) -> Expr:
    if a is TRUE or b is FALSE or a is b:
        return a
    return b if b is TRUE or a is FALSE else make("or", None, a, b)


def all_of(formulas: Iterable[Expr]) -> Expr:
    return reduce(both, formulas, TRUE)


def any_of(formulas: Iterable[Expr]) -> Expr:
    return reduce(either, formulas, FALSE)


def quantify(op: str, symbol: Expr, body: Expr) -> Expr:
    if not body.symbols & symbol.symbols:
        return body
    head = body.height + 1
    return make(op, head, substitute(body, symbol, make("bound", head)))


def instance(quantifier: Expr, term: Expr) -> Expr:
    """The body of a quantifier, for a term without bound variables."""
    return substitute(quantifier.args[0], make("bound", quantifier.head), term)


_BUILDERS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "+": add,
    "*": multiply,
    "/": divide,
    "max": maximum,
    "and": both,
    "or": either,
}


def rebuild(node: Expr, args: Sequence[Expr]) -> Expr:
    if tuple(args) == node.args:
        return node
    if node.op in _BUILDERS:
        return _BUILDERS[node.op](*args)
    if node.op in RELATIONS:
        return compare(node.op, *args)
    if node.op == "^":
        return power(args[0], node.head)
    if node.op == "not":
        return opposite(args[0])
    if node.op in QUANTIFIERS and not args[0].bound >> node.head & 1:
        return args[0]
    return make(node.op, node.head, *args)


def substitute(root: Expr, leaf: Expr, replacement: Expr) -> Expr:
    """Replace a bound variable, `UNKNOWN`, or a term that has a symbol."""

    def parts(node: Expr) -> tuple[Expr, ...]:
        return node.args if node.symbols & leaf.symbols or node.bound & leaf.bound else ()

    return fold(root, {leaf: replacement}, parts, rebuild_if_entered)


_DUALS = {"and": "or", "or": "and", "forall": "exists", "exists": "forall"}


def negation(formula: Expr) -> Expr:
    """The negation of a formula without `UNKNOWN`."""

    def combine(node: Expr, args: list[Expr]) -> Expr:
        return make(_DUALS[node.op], node.head, *args) if args else opposite(node)

    return fold(formula, {}, lambda node: node.args if node.op in _DUALS else (), combine)


def rebuild_if_entered(node: Expr, args: Sequence[Expr]) -> Expr:
    return rebuild(node, args) if args else node


def arguments(node: Expr) -> tuple[Expr, ...]:
    return node.args


def nodes(root: Expr, parts: Callable[[Expr], Sequence[Expr]] = arguments) -> Iterator[Expr]:
    """The distinct nodes of an expression, each after its parts."""
    seen: dict[Expr, None] = {}
    fold(root, seen, parts, lambda node, inner: None)
    return iter(seen)


def operands(root: Expr, op: str) -> list[Expr]:
    """The distinct operands of a nest of `and`, or of `or`."""
    if root.op != op:
        return [root]
    return [n for n in nodes(root, lambda n: n.args if n.op == op else ()) if n.op != op]
