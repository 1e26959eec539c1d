"""Terms, formulas and hybrid programs as immutable trees.

Equality is structural, and ignores origins, tags and annotations. The hash and two sets of
variables are computed when a node is built, so that no deep tree needs recursion for them.
A differential symbol is a variable whose name ends in a prime. A constant is a `Func` without
arguments.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from itertools import count
from types import MappingProxyType
from typing import Any, Self

_bits: dict[str, int] = {}
_set = object.__setattr__
_serials = count()


def mask(*names: str) -> int:
    """A set of variables as a bit mask, the form that `Node.names` and `Node.writes` have."""
    result = 0
    for name in names:
        result |= 1 << _bits.setdefault(name, len(_bits))
    return result


def unmask(bits: int) -> list[str]:
    """The variables in a bit mask, sorted."""
    names = list(_bits)
    found = []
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


Choices = frozenset[tuple[str, str]]
"""Pairs of a label and a level."""


@dataclass(frozen=True, slots=True)
class Tag:
    """What an occurrence of an atom would be if the problem were mutated."""

    label: str | None = None
    variants: Mapping[Choices, Any] = field(default_factory=dict)
    """The occurrence under each combination of generalisations that reaches it."""
    flows: frozenset[str] = frozenset()
    """The statements that have flowed into it. Without one of them its text is unknown."""
    hidden: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """Variables that it may come to read, each with the statements whose removal would do that."""
    fragile: frozenset[str] = frozenset()
    """The flows that reached a divisor, an exponent or a radicand."""
    shadows: bool = False
    """Removing this write leaves something else than `?true`, such as a stopped substitution."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Node:
    origin: Origin | None = field(default=None, kw_only=True)
    tag: Tag | None = field(default=None, kw_only=True)
    names: int = field(init=False)
    """Every variable that occurs: free, bound, in an annotation or in a variant."""
    writes: int = field(init=False)
    """Every variable that a statement or a quantifier in this node binds."""
    _hash: int = field(init=False)
    _kin: int = field(init=False)
    """Nodes that were found equal come to share this number, so they are compared only once."""

    @property
    def head(self) -> Hashable:
        """What tells two nodes of one class apart, besides their parts."""
        return None

    @property
    def parts(self) -> tuple[Any, ...]:
        return ()

    def rebuild(self, parts: Sequence[Any]) -> Self:
        """This node with other parts, and the same origin and tag."""
        return type(self)(*self._arguments(parts), origin=self.origin, tag=self.tag)

    def retag(self, tag: Tag | None, origin: Origin | None = None) -> Self:
        return type(self)(*self._arguments(self.parts), origin=origin or self.origin, tag=tag)

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        head = self.head
        return parts if head is None else (head, *parts)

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
            for variant in self.tag.variants.values():
                names |= variant.names
            names |= mask(*self.tag.hidden)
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
        return _restore, (type(self), self._arguments(self.parts), self.origin, self.tag)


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
        for pair in zip(ours, theirs, strict=False):
            pending.append((*pair, False))
    return True


def _restore(kind: type[Node], arguments: Any, origin: Origin | None, tag: Tag | None) -> Node:
    return kind(*arguments, origin=origin, tag=tag)


class Term(Node):
    __slots__ = ()


class Formula(Node):
    __slots__ = ()


class Program(Node):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Num(Term):
    value: Fraction

    @property
    def head(self) -> Hashable:
        return self.value


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Var(Term):
    name: str

    @property
    def head(self) -> Hashable:
        return self.name

    def _own_variables(self) -> tuple[int, int]:
        return mask(self.name), 0


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Application(Node):
    name: str
    args: tuple[Term, ...] = ()

    @property
    def head(self) -> Hashable:
        return self.name

    @property
    def parts(self) -> tuple[Any, ...]:
        return self.args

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

    @property
    def head(self) -> Hashable:
        return self.name, self.meaning

    @property
    def parts(self) -> tuple[Any, ...]:
        return self.args

    @property
    def written_args(self) -> tuple[Term, ...]:
        """The arguments without the constants that the function's definition uses."""
        return self.args[: self.meaning.arity]

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        return self.name, self.meaning, tuple(parts)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Neg(Term):
    term: Term

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.term,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Infix(Node):
    op: str
    left: Term
    right: Term

    @property
    def head(self) -> Hashable:
        return self.op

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

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.term,)

    def _own_variables(self) -> tuple[int, int]:
        return _with_primes(self.term.names)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Bool(Formula):
    value: bool

    @property
    def head(self) -> Hashable:
        return self.value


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

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.body,)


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

    @property
    def head(self) -> Hashable:
        return self.flag

    @property
    def parts(self) -> tuple[Any, ...]:
        return self.on, self.off


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Connective(Formula):
    left: Formula
    right: Formula

    @property
    def parts(self) -> tuple[Any, ...]:
        return self.left, self.right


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

    @property
    def head(self) -> Hashable:
        return self.var

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.body,)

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

    @property
    def parts(self) -> tuple[Any, ...]:
        return self.program, self.body


class Box(Modality):
    __slots__ = ()


class Diamond(Modality):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Statement(Program):
    """An atom that writes one variable."""

    var: str

    @property
    def head(self) -> Hashable:
        return self.var

    def _own_variables(self) -> tuple[int, int]:
        return 0, mask(self.var)


class AssignAny(Statement):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Assign(Statement):
    term: Term

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.term,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Equation(Statement):
    """`x'=e` inside an `ODE`; `var` is x, without the prime."""

    term: Term

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.term,)

    def _own_variables(self) -> tuple[int, int]:
        return 0, mask(self.var, self.var + "'")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Test(Program):
    __test__ = False  # not one for pytest to collect

    formula: Formula

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.formula,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Compound(Program):
    left: Program
    right: Program

    @property
    def parts(self) -> tuple[Any, ...]:
        return self.left, self.right


class Seq(Compound):
    __slots__ = ()


class Choice(Compound):
    __slots__ = ()


def _names_of(nodes: Iterable[Node]) -> int:
    result = 0
    for node in nodes:
        result |= node.names
    return result


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Loop(Program):
    body: Program
    invariants: tuple[Formula, ...] = ()

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.body,)

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        return parts[0], self.invariants

    def _own_variables(self) -> tuple[int, int]:
        return _names_of(self.invariants), 0


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ODE(Program):
    """A system with its domain. A domain that was not written is `TRUE`, with no origin."""

    equations: tuple[Equation, ...]
    domain: Formula
    invariants: tuple[Formula, ...] = ()

    @property
    def parts(self) -> tuple[Any, ...]:
        return *self.equations, self.domain

    def _arguments(self, parts: Sequence[Any]) -> Sequence[Any]:
        return tuple(parts[:-1]), parts[-1], self.invariants

    def _own_variables(self) -> tuple[int, int]:
        return _names_of(self.invariants), 0


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Dual(Program):
    """The game with the players exchanged."""

    body: Program

    @property
    def parts(self) -> tuple[Any, ...]:
        return (self.body,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ProgramName(Program):
    """A program without a body. It is read and printed, but the kernel refuses it."""

    name: str

    @property
    def head(self) -> Hashable:
        return self.name


TRUE = Bool(True)
FALSE = Bool(False)
ZERO = Num(Fraction(0))
ONE = Num(Fraction(1))
ATOMS = (Bool, Cmp, Pred, Sealed, Switch, Statement)


def walk(root: Node) -> Iterator[Node]:
    """Every distinct node object in a tree, in reading order, without annotations."""
    pending = [root]
    seen = set()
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
    result = formulas[-1] if formulas else TRUE
    for formula in reversed(formulas[:-1]):
        result = And(formula, result)
    return result
