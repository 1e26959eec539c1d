"""Formulas in normal form as SMT-LIB, with polynomials only.

Any other term, such as `a/b` or `f(x)`, is an *unknown*: a constant with the formula that laws.py
gives for it. If it reads a bound variable, then an `exists` around its atom binds it instead.
"""

from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations
from typing import Any, NamedTuple

from uapc.check import terms as t
from uapc.check.arithmetic.graphs import fold
from uapc.check.arithmetic.laws import definition
from uapc.check.arithmetic.polynomials import bits, is_power
from uapc.check.errors import Refused
from uapc.check.functions import Description

FUNCTIONS = ("free", "congruent", "declared")
"""Whether Z3 learns that equal arguments give equal values: not, pair by pair, or as functions."""

_MAX_CHARACTERS, _MAX_WEIGHT, _MAX_LOCALS, _INLINE = 10**7, 300_000, 2000, 80
_OPERATORS = {t.And: "and", t.Or: "or", t.Not: "not", t.Neg: "-"}
_OPERATORS |= {t.Forall: "forall", t.Exists: "exists"}


class _Text(NamedTuple):
    text: str
    locals: frozenset[str] = frozenset()
    """The bound variables and bound unknowns that it reads."""
    weight: int = 1
    """Bounds the degree, and the length of the numbers, once it is multiplied out."""


class Script:
    """`text` is satisfiable if the formulas are. Users' names stand only in its comments."""

    def __init__(self, formulas: Sequence[t.Formula], functions: str) -> None:
        self._lines: list[str] = []
        self._length = 0
        self._bound = t.conjunction(formulas).writes
        self._functions: dict[object, str] | None = {} if functions == "declared" else None
        self._done: dict[t.Node, _Text] = {}
        self._unknowns: dict[str, t.Node] = {}
        for formula in formulas:
            self._say(f"(assert {fold(formula, {}, _connected, self._formula).text})")
        uses: dict[object, list[t.Node]] = {}
        for term in [term for term in self._unknowns.values() if not term.names & self._bound]:
            self._say(f"(assert {self._meaning(term).text})")
            uses.setdefault(_function(term), []).append(term)
        for group in uses.values() if functions == "congruent" else ():
            for a, b in combinations(group, 2):
                pairs = zip((a, *a.parts), (b, *b.parts), strict=True)
                same, *equal = (self._apply("=", *map(self._done.__getitem__, p)) for p in pairs)
                self._say(f"(assert {(self._apply('=>', *equal, same) if equal else same).text})")
        self.text = "\n".join(self._lines)

    def _formula(self, node: t.Node, parts: list[_Text]) -> _Text:
        if isinstance(node, t.Quantifier):
            return self._bind(_OPERATORS[type(node)], self._plain(t.Var(node.var)).locals, *parts)
        if parts:
            return self._apply(_OPERATORS[type(node)], *parts)
        atom = self._plain(node)
        own = frozenset(name for name in atom.locals if name in self._unknowns)
        meanings = [self._meaning(self._unknowns[name]) for name in sorted(own)]
        return self._bind("exists", own, self._apply("and", *meanings, atom)) if own else atom

    def _meaning(self, term: t.Node) -> _Text:
        meaning = self._plain(definition(term))
        if self._functions is None or not term.parts:
            return meaning
        name = self._functions.setdefault(_function(term), new := f"f{len(self._functions)}")
        if name == new:
            self._say(f"(declare-fun {name} ({' '.join(['Real'] * len(term.parts))}) Real)")
        call = self._apply(name, *map(self._plain, term.parts), sort="Real")
        return self._apply("and", meaning, self._apply("=", self._done[term], call))

    def _plain(self, node: t.Node) -> _Text:
        """A term, or a formula without quantifiers. Nothing is said here of its unknowns."""
        return fold(node, self._done, lambda node: node.parts, self._node)

    def _node(self, node: Any, parts: list[_Text]) -> _Text:
        if isinstance(node, t.Pred) and parts:
            return self._apply("<", _Text("0.0"), self._plain(_Sign(node.name, node.args)))
        if type(node) in _OPERATORS:
            return self._apply(_OPERATORS[type(node)], *parts)
        if isinstance(node, t.Cmp) or (isinstance(node, t.BinOp) and node.op in ("+", "-", "*")):
            return self._apply("distinct" if node.op == "!=" else node.op, *parts)
        if is_power(node):
            n = int(node.right.value)
            return self._apply("*", *parts[:1] * n) if n > 1 else parts[0] if n else _Text("1.0")
        if isinstance(node, t.Bool):
            return _Text("true" if node.value else "false")
        if isinstance(node, t.Num):  # `Decimal` prints a number of any length
            top, bottom = (f"{Decimal(abs(n))}.0" for n in node.value.as_integer_ratio())
            size = top if bottom == "1.0" else f"(/ {top} {bottom})"
            return _Text(f"(- {size})" if node.value < 0 else size, weight=bits(node.value))
        name, local = f"x{len(self._done)}", node.names & self._bound
        if parts or isinstance(node, t.Interpreted):
            self._unknowns[name] = node
        sort = "Bool" if isinstance(node, t.Pred) else "Real"
        self._say(f"(declare-const {name} {sort}) ; {getattr(node, 'name', node.head)!a}")
        return _Text(name, frozenset([name] if local else []).union(*(p.locals for p in parts)))

    def _apply(self, operator: str, *parts: _Text, sort: str = "") -> _Text:
        texts, read, weights = zip(*parts, strict=True)
        weight = sum(weights) if operator == "*" else max(weights)
        found = _Text(f"({operator} {' '.join(texts)})", frozenset().union(*read), weight)
        return self._named(found, sort or ("Real" if operator in ("+", "-", "*") else "Bool"))

    def _bind(self, quantifier: str, names: frozenset[str], body: _Text) -> _Text:
        text = f"({quantifier} ({_sorted(names)}) {body.text})"
        return self._named(_Text(text, body.locals - names), "Bool")

    def _named(self, found: _Text, sort: str) -> _Text:
        """A long text gets a name, so that what the formulas share is written once."""
        if found.weight > _MAX_WEIGHT or len(found.locals) > _MAX_LOCALS:
            raise Refused("a term is too large for Z3")
        if len(found.text) <= _INLINE:
            return found
        name = f"d{len(self._lines)}"
        self._say(f"(define-fun {name} ({_sorted(found.locals)}) {sort} {found.text})")
        call = f"({name} {' '.join(sorted(found.locals))})" if found.locals else name
        return found._replace(text=call)

    def _say(self, line: str) -> None:
        self._lines.append(line)
        self._length += len(line)
        if self._length > _MAX_CHARACTERS:
            raise Refused("a query is too large for Z3")


class _Sign(t.Func):
    """A function that is positive exactly where the predicate of that name holds."""


def _connected(formula: Any) -> Sequence[Any]:
    return formula.parts if isinstance(formula, t.Connective | t.Quantifier) else ()


def _sorted(names: frozenset[str]) -> str:
    return " ".join(f"({name} Real)" for name in sorted(names))


def _function(term: t.Node) -> object:
    """What two calls of one function share. One description may fit many functions."""
    by_meaning = isinstance(term, t.Interpreted) and not isinstance(term.meaning, Description)
    return type(term), getattr(term, "meaning" if by_meaning else "head"), len(term.parts)
