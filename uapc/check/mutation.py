"""What a set claims, and a few formulas that imply all of it.

A *place* is an occurrence of an atom, counted from 0 in reading order. A *group* is some places
that change together, and each of its *levels* gives them a form. An *instance* takes one level of
each group. Instances are too many to prove one by one, so a group is dealt with in one of two ways:

1. Some levels are *tried* in turn, and imply the others: `x>=0 -> P` implies `x>0 -> P`.
2. New symbols stand for all levels at once. `x'=v` or nothing becomes `x'=a()*v+b()*0`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import count, product
from typing import Any, cast

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules.programs import used_variables
from uapc.check.rules.sequent import ASSUMPTION, GOAL, polarity_of_part
from uapc.check.terms import TRUE, Formula, Node
from uapc.check.variables import map_atoms, with_parts
from uapc.check.wellformed import require_fields

_SIGNS = {">": "+", ">=": "+0", "=": "0", "!=": "+-", "<=": "0-", "<": "-"}


@dataclass(frozen=True)
class Group:
    places: tuple[int, ...]
    levels: tuple[tuple[Node | None, ...], ...]
    """The form of each place at each level. None removes a statement."""
    tried: tuple[int, ...]
    symbols: tuple[str, ...]
    """If no level is `tried`, a new name for each. It has a blank, so it is not built in."""


def places(formula: Formula) -> Iterator[tuple[Any, int]]:
    """Each atom with its polarity. That of a statement is the one a test would have there."""
    pending: list[tuple[Node, int]] = [(formula, GOAL)]
    while pending:
        node, sign = pending.pop()
        if isinstance(node, t.ATOMS):
            yield node, sign
        else:
            signed = [(p, polarity_of_part(node, i, sign)) for i, p in enumerate(node.parts)]
            pending += reversed(signed)


def idle(atom: Any) -> Node:
    """A statement that does the same as leaving one out, if its x' is not used."""
    x = atom.var
    return t.Equation(x, t.ZERO) if type(atom) is t.Equation else t.Assign(x, t.Var(x))


def follows(atom: Node, form: Node) -> bool:
    """Whether one atom plainly implies another, or has no run that the other lacks."""
    if isinstance(atom, t.Cmp) and isinstance(form, t.Cmp) and atom.parts == form.parts:
        return set(_SIGNS[atom.op]) <= set(_SIGNS[form.op])
    if isinstance(form, t.AssignAny):
        return isinstance(atom, t.Assign | t.AssignAny) and atom.var == form.var
    return form in (atom, TRUE) or atom == t.FALSE


def covers(tried: Node, other: Node, polarity: int) -> bool:
    """Whether a formula with one form at a place implies that with another form there."""
    if polarity in (ASSUMPTION, GOAL):
        return follows(other, tried) if polarity == ASSUMPTION else follows(tried, other)
    return tried == other


def all_at_once(symbols: Sequence[str], levels: Sequence[Any], smooth: bool) -> Node:
    """One atom that is each of the forms for some meaning of its new symbols.

    `x:=f(e,x)` keeps a chain of assignments small, but only the `smooth` sum has a derivative.
    """
    names, forms = zip(*sorted(zip(symbols, levels, strict=True)), strict=True)
    if any(isinstance(form, t.AssignAny) for form in forms):
        raise Refused("no one term can stand for x:=*")
    if isinstance(forms[0], t.Assign) and not smooth:
        return t.Assign(forms[0].var, t.Func(names[0], tuple(form.term for form in forms)))
    if isinstance(forms[0], t.Statement):
        scaled = (t.BinOp("*", t.Func(n), form.term) for n, form in zip(names, forms, strict=True))
        return forms[0].rebuild([reduce(partial(t.BinOp, "+"), scaled)])
    result: Formula = forms[-1]
    for flag, form in zip(names, forms[:-1], strict=False):
        result = t.Switch(flag, form, result)
    return result


def _is_form_of(atom: Node, form: Node | None) -> bool:
    if not isinstance(atom, t.Statement):
        return isinstance(form, t.Bool | t.Cmp | t.Pred)
    same_sort = isinstance(form, t.Equation) == isinstance(atom, t.Equation)
    return form is None or (isinstance(form, t.Statement) and same_sort and form.var == atom.var)


@dataclass(frozen=True)
class Claim:
    """That every instance is valid. Without groups, the formula itself is the only one."""

    formula: Formula
    groups: tuple[Group, ...] = ()
    smooth: bool = False

    def __post_init__(self) -> None:
        for value in (self, *self.groups):
            require_fields(value)
        if any(isinstance(atom, t.Sealed | t.Switch) for atom in t.atoms(self.formula)):
            raise Refused("an atom of a claim prints as several, which would shift the places")

    def is_an_instance_of_itself(self) -> bool:
        """Whether each group has a level that changes nothing, so that the formula is claimed."""
        own = dict(enumerate(t.atoms(self.formula)))
        return all(tuple(map(own.get, group.places)) in group.levels for group in self.groups)

    def top(self) -> Formula:
        """The instance with the first level of each group."""
        forms = {p: f for g in self.groups for p, f in zip(g.places, g.levels[0], strict=True)}
        numbers = count()

        def go(node: Any) -> Any:
            if isinstance(node, t.ATOMS):
                form = forms.get(next(numbers), node)
                return form or (None if isinstance(node, t.Equation) else t.Test(TRUE))
            parts = [go(part) for part in node.parts]
            if isinstance(node, t.ODE):
                *kept, domain = filter(None, parts)
                return t.ODE(tuple(kept), domain) if kept else t.Test(domain)
            return with_parts(node, parts)

        return cast(Formula, go(self.formula))

    def cases(self) -> Iterator[tuple[Formula, tuple[int | None, ...]]]:
        """Formulas that imply every instance, each with the level that it has of each group."""
        forms = self._checked_forms()
        for chosen in product(*(group.tried or [None] for group in self.groups)):
            put = {
                place: all_at_once(group.symbols, forms[place], self.smooth)
                if level is None
                else forms[place][level]
                for group, level in zip(self.groups, chosen, strict=True)
                for place in group.places
            }
            yield map_atoms(self.formula, partial(_numbered, put, count())), chosen

    def _checked_forms(self) -> dict[int, list[Node]]:
        """The forms of each place by level, with an idle statement for a removed one."""
        given = [form for group in self.groups for level in group.levels for form in level if form]
        taken = {node.head for root in (self.formula, *given) for node in t.walk(root)}
        symbols = [name for group in self.groups for name in group.symbols]
        if len({name for name in symbols if " " in name} - taken) != len(symbols):
            raise Refused("the symbols of the groups must be new and differ, and have a blank")
        used = reduce(int.__or__, map(used_variables, (self.formula, *given)))
        free, forms = dict(enumerate(places(self.formula))), dict[int, list[Node]]()
        for group in self.groups:
            indices = range(size := len(group.levels))
            if not group.places or {len(level) for level in group.levels} != {len(group.places)}:
                raise Refused("a group needs places, and levels that have a form for each")
            if set(group.tried) - {*indices} or not (group.tried or len(group.symbols) == size):
                raise Refused("a group tries some of its levels, or has a symbol for each")
            covering = {index: set(group.tried or indices) for index in indices}
            for place, own in zip(group.places, zip(*group.levels, strict=True), strict=True):
                if place not in free:
                    raise Refused(f"there is no place {place}, or it is listed twice")
                atom, sign = free.pop(place)
                if not all(_is_form_of(atom, form) for form in own):
                    raise Refused(f"{show(atom)} is given a form of another sort")
                # Unlike no equation, x'=0 writes x'.
                if None in own and type(atom) is t.Equation and used & t.mask(atom.var + "'"):
                    raise Refused(f"{show(atom)} is removed, but {atom.var}' is used")
                at = forms[place] = [form or idle(atom) for form in own]
                for index, tried in covering.items():
                    tried -= {other for other in tried if not covers(at[other], at[index], sign)}
            if not all(covering.values()):
                raise Refused(f"the levels that are tried of {show(atom)} do not imply the others")
        return forms


def _numbered(forms: dict[int, Node], numbers: Iterator[int], atom: Node) -> Node:
    return forms.get(next(numbers), atom)
