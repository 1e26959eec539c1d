"""The axioms: under their short names, and through `useAt` and `byUS` in either direction."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import partial

from uapc import kernel
from uapc.bellerophon.language.trees import Quoted
from uapc.bellerophon.library.computed_axioms import COMPUTED, Rewrite, backward, close_instance
from uapc.bellerophon.library.derived_axioms import DERIVED
from uapc.bellerophon.library.registry import TACTICS, Results, Use, tactic
from uapc.check.terms import Box, Node
from uapc.kernel import Goal, Refused

NAMES: dict[str, tuple[str, ...]] = {
    # The kernel's name: the tactics, and KeYmaera X's names for the axiom.
    "test": ("testb", "[?] test"),
    "test_diamond": ("testd", "<?> test"),
    "compose": ("composeb", "[;] compose"),
    "compose_diamond": ("composed", "<;> compose"),
    "choice": ("choiceb", "[++] choice"),
    "choice_diamond": ("choiced", "<++> choice"),
    "iterate": ("iterateb", "[*] iterate"),
    "iterate_diamond": ("iterated", "<*> iterate"),
    "dual": ("dualDirectb", "[d] dual direct"),
    "dual_diamond": ("dualDirectd", "<d> dual direct"),
    "induction": ("I", "I induction"),
    "diamond": ("diamond", "<> diamond"),
    "box": ("box", "[] box"),
    "k": ("K", "K modal modus ponens"),
    "v": ("V", "V vacuous"),
    "box_and": ("boxAnd", "[] split"),
    "diamond_or": ("diamondOr", "<> split"),
    "box_true": ("boxTrue", "[]T system"),
    "true_and": ("trueAnd", "true&"),
    "and_true": ("andTrue", "&true"),
    "true_imply": ("trueImply", "true->"),
    "imply_true": ("implyTrue", "->true"),
    "not_not": ("doubleNegation", "!! double negation"),
    "all_imply": ("allDist", "all distribute"),
    "all_vacuous": ("Vall", "V all"),
    "exists": ("existsDual", "exists dual"),
    "all": ("allDual alld", "all dual"),
    "ode_weaken": ("DW", "DW differential weakening"),
    "ode_invariant": ("DI", "DI differential invariance"),
    "ode_skip": ("DXd", "DX diamond differential skip"),
    "ode_compose": ("Dcomp", "D[;] differential self compose"),
    "ode_conditional_cut": ("DCC", "DCC differential conditional cut"),
    "ode_cut": ("DC", "DC differential cut"),
    "assign": (
        "assignbAxiom assigndAxiom",
        "[:=] assign",
        "<:=> assign",
        "[':=] differential assign",
    ),
    "assign_quantified": ("assignbeq assigndeq", "[:=] assign equality", "<:=> assign equality"),
    "assign_any": ("randomb randomd", "[:*] assign nondet", "<:*> assign nondet"),
    "vacuous": (
        "vacuous allV existsV",
        "vacuous all quantifier",
        "vacuous exists quantifier",
        "V[:*] vacuous assign nondet",
    ),
    "instantiate": ("allInst", "all instantiate", "exists generalize"),
    "solve": ("DS", "DS& differential equation solution", "DS differential equation solution"),
    "ode_ghost": ("DG", "DG differential ghost"),
    "differential_effect": ("DE", "DE differential effect", "DE differential effect (system)"),
    "rotate": ("commaCommute", ", commute"),
    "constant": ("Dconst", "c()' derive constant fn"),
    "variable": ("Dvar", "x' derive var"),
    "neg": ("Dneg", "-' derive neg"),
    "plus": ("Dplus", "+' derive sum"),
    "minus": ("Dminus", "-' derive minus"),
    "times": ("Dtimes", "*' derive product"),
    "quotient": ("Dquotient", "/' derive quotient"),
    "power": ("Dpower", "^' derive power"),
    "call": ("Dcall", "f' derive function"),
    "chain_rule": ("Dcompose", "chain rule"),
    "differentiate_formula": ("Dformula", "derive formula"),
    "derive": ("derive",),
}
NAMES |= {name: tuple(name.split(" ", 1)) for name in DERIVED}
_BY_ANY_NAME = {
    alias: name for name, (short, *long) in NAMES.items() for alias in (name, *short.split(), *long)
} | {"assignb": "assign", "assignd": "assign", "Dassignb": "assign"}
_KEYS = {"0": False, "1": True, "1.0": False, "1.1": True}
"""The side of an axiom that is matched, as whether it is used backwards."""


def _lookup(use: Use) -> str:
    if use.text(0) not in _BY_ANY_NAME:
        nearest = ", ".join(f'"{n}"' for n in get_close_matches(use.text(0), _BY_ANY_NAME, 3, 0))
        raise Refused(f'there is no axiom "{use.text(0)}"; the nearest are {nearest}')
    return _BY_ANY_NAME[use.text(0)]


def _given(use: Use, arguments: tuple[Quoted, ...]) -> tuple[tuple[str, Node], ...]:
    """The letters of a pattern, from arguments such as `Q~>x>0`."""
    given: list[tuple[str, Node]] = []
    for item in (item for argument in arguments for item in argument.items()):
        sides = item.split("~>")
        if len(sides) != 2:
            raise use.reader.source.error(item.offset, "expected a pair such as Q~>x>0")
        letter = sides[0].text.strip()
        readers: dict[str, Callable[[Quoted], Node]] = {
            "a": use.reader.program,
            "b": use.reader.program,
            **dict.fromkeys("xef", use.reader.term),
        }
        given.append((letter, readers.get(letter, use.reader.formula)(sides[1])))
    return tuple(given)


def _use(use: Use, name: str, backwards: bool, arguments: tuple[Quoted, ...]) -> Results:
    if name in kernel.AXIOMS:
        return use.apply(kernel.axiom(use.at, use.path, name, backwards, _given(use, arguments)))
    if name in DERIVED:
        return [
            DERIVED[name].rewrite(use.goal, use.at, use.path, backwards, _given(use, arguments))
        ]
    argument = arguments[0] if arguments else None
    if not backwards:
        return [COMPUTED[name](Rewrite(use.goal, use.at, use.path, use.reader, argument))]
    if argument is None:
        raise Refused("going backwards, this axiom needs the formula to go to")
    return [backward(name, use.goal, use.at, use.path, use.reader.formula(argument), use.reader)]


def _by_short_name(use: Use, name: str) -> Results:
    if name == "ode_cut" and use.strings and "~>" not in use.text(0):
        return TACTICS["dC"].run(use)
    (goal,) = _use(use, name, False, use.strings)
    # In KeYmaera X this one is the fact `[a]true`, which closes a goal.
    if name == "box_true" and isinstance(goal, Goal) and use.at > 0 and not use.path:
        return goal.apply(kernel.close_true(use.at))
    return [goal]


for _name, (_short, *_) in NAMES.items():
    tactic(_short, "_", (0, 1), inner=True)(partial(_by_short_name, name=_name))


@tactic("useAt", "_", (1, 4), inner=True)
def use_at(use: Use) -> Results:
    name = _lookup(use)
    if use.has(1) and use.text(1) in _KEYS:
        return _use(use, name, _KEYS[use.text(1)], use.strings[2:])
    try:
        return _use(use, name, False, use.strings[1:])
    except Refused as refusal:
        use.goal.undo()
        with suppress(Refused):
            return _use(use, name, True, use.strings[1:])
        raise refusal from None


@tactic("byUS", "R", 1, closes=True)
def by_instance(use: Use) -> Results:
    name = _lookup(use)
    if name in DERIVED:
        DERIVED[name].close(use.goal, use.at)
        return []
    if name == "box_true" and isinstance(use.target, Box):
        return _by_short_name(replace(use, strings=()), name)
    if name in kernel.AXIOMS:
        return use.apply(kernel.close_axiom(use.at, name))
    close_instance(name, use.goal, use.at, use.reader)
    return []
