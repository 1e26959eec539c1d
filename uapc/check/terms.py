"""Terms, formulas and hybrid programs as immutable trees.

Equality is structural, and ignores origins, tags and annotations. The hash and two sets of
variables are computed when a node is built, so that no deep tree needs recursion for them.
A differential symbol is a variable whose name ends in a prime. A constant is a `Func` without
arguments.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import partial, reduce
from itertools import count
from operator import attrgetter, or_
from types import MappingProxyType
from typing import Any, ClassVar, Self

_bits: dict[str, int] = {}
_set = object.__setattr__
_serials = count()
EVERY_VARIABLE = -1


def mask(*names: str) -> int:
    """A set of variables as a bit mask. A negative mask holds all variables but a few."""
    result = 0
    for name in names:
        result |= 1 << _bits.setdefault(name, len(_bits))
    return result


def unmask(bits: int) -> list[str]:
    """The variables in a bit mask, sorted. Of a negative one, those that were ever named."""
    names, found = list(_bits), []
    bits &= (1 << len(names)) - 1
    while bits:
        lowest = bits & -bits
        found.append(names[lowest.bit_length() - 1])
        bits ^= lowest
    return sorted(found)


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a node was written: character offsets, and the line and column of its start.

    For a node from the body of a definition, `via` holds the uses that brought it in, the
    outermost first.
    """

    start: int
    end: int
    line: int
    column: int
    via: tuple[Origin, ...] = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Node:
    origin: Origin | None = field(default=None, kw_only=True)
    tag: Any = field(default=None, kw_only=True)
    """Room for the analysis to label an atom. No rule reads it."""
    names: int = field(init=False)
    """Every variable that occurs: free, bound, in an annotation or in a variant."""
    writes: int = field(init=False)
    """Every variable that a statement or a quantifier in this node binds."""
    _hash: int = field(init=False)
    _kin: int = field(init=False)
    """Nodes that were found equal come to share this number, so they are compared only once."""

    head: ClassVar[Any] = None
    """What tells two nodes of one class apart, besides their parts."""

    @property
    def parts(self) -> tuple[Any, ...]:
        return ()

    def rebuild(self, parts: Sequence[Any]) -> Self:
        """This node with other parts, and the same origin and tag."""
        return type(self)(*self._arguments(parts), origin=self.origin, tag=self.tag)

    def retag(self, tag: Any, origin: Origin | None = None) -> Self:
        return type(self)(*self._arguments(self.parts), origin=origin or self.origin, tag=tag)

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        return parts if self.head is None else (self.head, *parts)

    def _own_variables(self) -> tuple[int, int]:
        """The variables that this node itself mentions, and those that it binds."""
        return 0, 0

    def __post_init__(self) -> None:
        names, writes = self._own_variables()
        key: list[object] = [type(self), self.head]
        for part in self.parts:
            names |= part.names
            writes |= part.writes
            key.append(part._hash)
        if self.tag is not None:
            names |= self.tag.names
        _set(self, "names", names | writes)
        _set(self, "writes", writes)
        _set(self, "_hash", hash(tuple(key)))
        _set(self, "_kin", next(_serials))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Node) or self._hash != other._hash:
            return False
        return self._kin == other._kin or _are_equal(self, other)

    def __repr__(self) -> str:
        shown = (repr(getattr(self, f.name)) for f in fields(self) if f.init and not f.kw_only)
        return f"{type(self).__name__}({', '.join(shown)})"

    def __reduce__(self) -> tuple[Any, ...]:
        # Masks and hashes mean nothing in another process.
        build = partial(type(self), origin=self.origin, tag=self.tag)
        return build, tuple(self._arguments(self.parts))


def _are_equal(first: Node, second: Node) -> bool:
    """Parts go first, since a small graph with shared subterms can be a huge tree."""
    pending = [(first, second, False)]
    while pending:
        a, b, parts_are_equal = pending.pop()
        if a._kin == b._kin:
            continue
        if parts_are_equal:
            # The older number spreads, so that all equal nodes end up with the same one.
            older, younger = (a, b) if a._kin < b._kin else (b, a)
            _set(younger, "_kin", older._kin)
            continue
        ours, theirs = a.parts, b.parts
        if type(a) is not type(b) or a.head != b.head or len(ours) != len(theirs):
            return False
        pending.append((a, b, True))
        pending += ((*pair, False) for pair in zip(ours, theirs, strict=False))
    return True


class Term(Node):
    __slots__ = ()


class Formula(Node):
    __slots__ = ()


class Program(Node):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Num(Term):
    value: Fraction
    head = property(attrgetter("value"))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Var(Term):
    name: str
    head = property(attrgetter("name"))

    def _own_variables(self) -> tuple[int, int]:
        return mask(self.name), 0


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Application(Node):
    name: str
    args: tuple[Term, ...] = ()
    head = property(attrgetter("name"))
    parts = property(attrgetter("args"))

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        return self.name, tuple(parts)


class Func(_Application, Term):
    """A constant, an uninterpreted function, `old`, or one of `BUILTINS`."""

    __slots__ = ()


BUILTINS = MappingProxyType({"abs": 1, "min": 2, "max": 2, "sqrt": 1})
"""The functions that Z3 knows exactly, with their numbers of arguments."""


@dataclass(frozen=True, slots=True)
class Meaning:
    """What fixes the values of an `Interpreted` function. Its kinds are in functions.py."""

    arity: int
    """How many arguments a call is written with."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Interpreted(Term):
    """A call of exp, sin, pi, an implicit function or the like.

    Its name is for printing, and tells apart two functions that have the same `Description`.
    """

    name: str
    meaning: Meaning
    args: tuple[Term, ...] = ()
    head = property(attrgetter("name", "meaning"))
    parts = property(attrgetter("args"))
    written_args = property(lambda self: self.args[: self.meaning.arity])
    """The arguments without the constants that the function's definition uses."""

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        return self.name, self.meaning, tuple(parts)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Neg(Term):
    term: Term
    parts = property(lambda self: (self.term,))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Infix(Node):
    op: str
    left: Term
    right: Term
    head = property(attrgetter("op"))

    @property
    def parts(self) -> tuple[Any, ...]:
        return self.left, self.right


class BinOp(_Infix, Term):
    """One of `+ - * / ^`."""

    __slots__ = ()


def _with_primes(bits: int) -> tuple[int, int]:
    return mask(*(name + "'" for name in unmask(bits) if not name.endswith("'"))), 0


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Differential(Term):
    """`(e)'`, which reads the variables of e and their differential symbols."""

    term: Term
    parts = property(lambda self: (self.term,))

    def _own_variables(self) -> tuple[int, int]:
        return _with_primes(self.term.names)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Bool(Formula):
    value: bool
    head = property(attrgetter("value"))


class Cmp(_Infix, Formula):
    """One of `= != < <= > >=`."""

    __slots__ = ()


NEGATED = MappingProxyType({"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"})
"""The relation that holds exactly where each one fails."""


class Pred(_Application, Formula):
    """An uninterpreted predicate."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Unary(Formula):
    body: Formula
    parts = property(lambda self: (self.body,))


class Not(_Unary):
    __slots__ = ()


class DifferentialFormula(_Unary):
    """`(P)'`."""

    __slots__ = ()

    def _own_variables(self) -> tuple[int, int]:
        return _with_primes(self.body.names)


class Variant(_Unary):
    """The F of `@variant(F)`. It stands only among the `invariants` of a loop or an ODE."""

    __slots__ = ()


class Sealed(_Unary):
    """A formula that a rule derived from one atom. It means its body, but no rule opens it.

    That keeps the shape of a proof the same whichever mutation of the atom it started from.
    """

    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Switch(Formula):
    """`(flag() -> on) & (!flag() -> off)`: one atom that stands for two of its mutations."""

    flag: str
    on: Formula
    off: Formula
    head = property(attrgetter("flag"))
    parts = property(attrgetter("on", "off"))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Connective(Formula):
    left: Formula
    right: Formula
    parts = property(attrgetter("left", "right"))


class And(Connective):
    __slots__ = ()


class Or(Connective):
    __slots__ = ()


class Imply(Connective):
    __slots__ = ()


class Equiv(Connective):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Quantifier(Formula):
    var: str
    body: Formula
    head = property(attrgetter("var"))
    parts = property(lambda self: (self.body,))

    def _own_variables(self) -> tuple[int, int]:
        return 0, mask(self.var)


class Forall(Quantifier):
    __slots__ = ()


class Exists(Quantifier):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Modality(Formula):
    program: Program
    body: Formula
    parts = property(attrgetter("program", "body"))


class Box(Modality):
    __slots__ = ()


class Diamond(Modality):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Statement(Program):
    """An atom that writes one variable."""

    var: str
    head = property(attrgetter("var"))

    def _own_variables(self) -> tuple[int, int]:
        return 0, mask(self.var)


class AssignAny(Statement):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Assign(Statement):
    term: Term
    parts = property(lambda self: (self.term,))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Equation(Statement):
    """`x'=e` inside an `ODE`; `var` is x, without the prime."""

    term: Term
    parts = property(lambda self: (self.term,))

    def _own_variables(self) -> tuple[int, int]:
        return 0, mask(self.var, self.var + "'")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Test(Program):
    __test__ = False  # not one for pytest to collect

    formula: Formula
    parts = property(lambda self: (self.formula,))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Compound(Program):
    left: Program
    right: Program
    parts = property(attrgetter("left", "right"))


class Seq(Compound):
    __slots__ = ()


class Choice(Compound):
    __slots__ = ()


def names_of(nodes: Iterable[Node]) -> int:
    return reduce(or_, (node.names for node in nodes), 0)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Loop(Program):
    body: Program
    invariants: tuple[Formula, ...] = ()
    parts = property(lambda self: (self.body,))

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        return parts[0], self.invariants

    def _own_variables(self) -> tuple[int, int]:
        return names_of(self.invariants), 0


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ODE(Program):
    """A system with its domain. A domain that was not written is `TRUE`, with no origin."""

    equations: tuple[Equation, ...]
    domain: Formula
    invariants: tuple[Formula, ...] = ()
    parts = property(lambda self: (*self.equations, self.domain))

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        return tuple(parts[:-1]), parts[-1], self.invariants

    def _own_variables(self) -> tuple[int, int]:
        return names_of(self.invariants), 0


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Dual(Program):
    """The game with the players exchanged."""

    body: Program
    parts = property(lambda self: (self.body,))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ProgramName(Program):
    """An unspecified program without a dual. It may read and write every variable."""

    name: str
    head = property(attrgetter("name"))

    def _own_variables(self) -> tuple[int, int]:
        return EVERY_VARIABLE, EVERY_VARIABLE


TRUE = Bool(True)
FALSE = Bool(False)
ZERO = Num(Fraction(0))
ONE = Num(Fraction(1))
ATOMS = (Bool, Cmp, Pred, Sealed, Switch, Statement)


def walk(root: Node) -> Iterator[Node]:
    """Every distinct node object in a tree, in reading order, without annotations."""
    pending, seen = [root], set()
    while pending:
        node = pending.pop()
        if id(node) not in seen:
            seen.add(id(node))
            yield node
            pending.extend(reversed(node.parts))


def atoms(root: Node) -> Iterator[Node]:
    """Every occurrence of an atom in a formula or a program, in reading order."""
    pending = [root]
    while pending:
        node = pending.pop()
        if isinstance(node, ATOMS):
            yield node
        else:
            pending.extend(reversed(node.parts))


def conjuncts(formula: Formula) -> list[Formula]:
    pending, found = [formula], []
    while pending:
        part = pending.pop()
        if isinstance(part, And):
            pending += part.right, part.left
        else:
            found.append(part)
    return found


def conjunction(formulas: Sequence[Formula]) -> Formula:
    """The formulas joined by `&`, nested to the right; `true` if there are none."""
    return reduce(lambda rest, formula: And(formula, rest), reversed(formulas or [TRUE]))
