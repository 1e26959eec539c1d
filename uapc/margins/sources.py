"""The places of a model that can err: statements, the readings of a variable, control periods."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from uapc.analysis.labels.labelling import label_problem
from uapc.analysis.levels import label_of
from uapc.analysis.options import nearest, select
from uapc.analysis.results import Atom
from uapc.check.arithmetic.polynomials import number
from uapc.check.rules.sequent import ASSUMPTION, GOAL, Path, polarity_of_part
from uapc.check.terms import (
    ATOMS,
    ODE,
    And,
    Assign,
    Choice,
    Cmp,
    Equation,
    Formula,
    Func,
    Node,
    Origin,
    Pred,
    Seq,
    Term,
    Test,
    Var,
    atoms,
    mask,
    unmask,
    walk,
)
from uapc.check.variables import is_first_order
from uapc.errors import InputError
from uapc.syntax.archive import Entry
from uapc.syntax.printer import show
from uapc.syntax.scope import Scope
from uapc.syntax.source import printable

KINDS = ("assignment", "ode", "period", "sensor")


@dataclass(frozen=True, slots=True)
class Spot:
    """One occurrence of a source, by paths from the root of the problem."""

    changed: Path
    """The statement, test or comparison that gets the error."""
    chosen_before: Path
    """The program around it, before which the error is chosen."""
    against_us: bool
    """Here the proof chooses the run, as in a diamond, so the error is left to the opponent."""


@dataclass(frozen=True, eq=False)
class Source:
    label: str
    kind: str
    text: str
    origin: Origin | None
    spots: tuple[Spot, ...]
    subject: Term
    """What the error is added to: a right side, a variable, or the bound of a clock."""
    error: str = ""
    """The name of the variable for its error."""


@dataclass(frozen=True, slots=True)
class _Occurrence:
    node: Any
    path: Path
    polarity: int
    parent: _Occurrence | None


def sources_of(problem: Formula, taken: Iterable[str] = ()) -> list[Source]:
    """Statements and periods in reading order, then sensors. No error has a `taken` name."""
    found: dict[str, Source] = {}
    labelled = atoms(label_problem(problem).formula)
    for occurrence in _occurrences(_Occurrence(problem, (), GOAL, None)):
        if isinstance(occurrence.node, ATOMS):
            atom = next(labelled)
            new = _at_atom(occurrence, label_of(atom), problem) if atom.tag else ()
        else:
            new = _sensors(occurrence)
        for source in new:
            if known := found.get(source.label):
                source = replace(known, spots=known.spots + source.spots)
            found[source.label] = source
    names = _error_names([*taken, *names_in([problem])])
    ordered = sorted(found.values(), key=lambda source: source.kind == "sensor")
    return [replace(source, error=next(names)) for source in ordered]


def names_in(formulas: Iterable[Formula]) -> set[str]:
    """Those of variables, constants, functions and predicates."""
    found: set[str] = set()
    for formula in formulas:
        found.update(unmask(formula.names))
        found.update(node.name for node in walk(formula) if isinstance(node, Func | Pred))
    return found


def stem(name: str) -> str:
    """A name without its index, which a proof adds to keep a former value."""
    return name.rstrip("'").partition("_")[0]


def _error_names(taken: Iterable[str]) -> Iterator[str]:
    stems = set(map(stem, taken))
    return (name for index in count(1) if (name := f"w{index}") not in stems)


def _occurrences(root: _Occurrence) -> Iterator[_Occurrence]:
    pending = [root]
    while pending:
        yield (one := pending.pop())
        if not isinstance(one.node, ATOMS):
            for index, part in reversed(list(enumerate(one.node.parts))):
                polarity = polarity_of_part(one.node, index, one.polarity)
                pending.append(_Occurrence(part, (*one.path, index), polarity, one))


def _at_atom(one: _Occurrence, label: str, problem: Formula) -> Sequence[Source]:
    node, around = one.node, one.parent
    while around is not None and isinstance(around.node, And):
        around = around.parent
    subject: Term | None = None
    if isinstance(node, Assign):
        kind, subject, around = "assignment", node.term, one
    elif isinstance(node, Equation):
        kind, subject = "ode", node.term
    elif around is not None and isinstance(around.node, ODE) and one.polarity == ASSUMPTION:
        kind, subject = "period", _period(node, around.node, problem)
    if subject is None or around is None:
        return ()
    spot = Spot(one.path, around.path, one.polarity == GOAL)
    return [Source(label, kind, show(node).rstrip(";"), node.origin, (spot,), subject)]


def _period(atom: Node, ode: ODE, problem: Formula) -> Term | None:
    """The T of `t<=T`, if t is a clock that the model resets."""
    if not isinstance(atom, Cmp) or atom.op[0] not in "<>":
        return None
    clock, bound = atom.parts if atom.op[0] == "<" else atom.parts[::-1]
    if not isinstance(clock, Var) or bound.names & ode.writes:
        return None
    ticks = any(e.var == clock.name and (number(e.term) or 0) > 0 for e in ode.equations)
    resets = (node for node in atoms(problem) if isinstance(node, Assign))
    is_reset = any(node.var == clock.name and number(node.term) == 0 for node in resets)
    return bound if ticks and is_reset else None


def _sensors(one: _Occurrence) -> Sequence[Source]:
    if not isinstance(one.node, Test) or not is_first_order(one.node.formula):
        return ()
    # The tests that open the branches of one choice, as those of an `if`, see one reading.
    decision, around = one, one
    while around.parent is not None:
        if isinstance(around.parent.node, Choice):
            decision = around.parent
        elif not isinstance(around.parent.node, Seq) or around.path[-1] != 0:
            break
        around = around.parent
    spot = Spot(one.path, decision.path, one.polarity == GOAL)
    read = dict.fromkeys(node for node in walk(one.node) if isinstance(node, Var))
    return [
        Source(f"sensor:{var.name}", "sensor", var.name, one.node.origin, (spot,), var)
        for var in read
        if not mask(var.name) & one.node.writes and not var.name.endswith("'")
    ]


def named_by(selector: str, sources: Sequence[Source], scope: Scope | None) -> list[Source]:
    """The sources with a label, a kind or a text, which may be none."""
    selector = selector.strip()
    plain = [source for source in sources if selector in (source.label, source.kind, source.text)]
    if plain or selector in KINDS:
        return plain
    labels = {atom.label for atom in select(selector, _as_atoms(sources), scope)}
    return [source for source in sources if source.label in labels]


def _no_such_source(selector: str, sources: Sequence[Source]) -> InputError:
    if selector.startswith("sensor"):
        labels = dict.fromkeys(source.label for source in sources if source.kind == "sensor")
        near = f"the sensors are {', '.join(labels)}" if labels else "no guard reads a variable"
    else:
        near = nearest(selector, _as_atoms(sources)) if _as_atoms(sources) else "no statement can"
    return InputError(printable(f'"{selector}" names nothing that can err; {near}'))


def _as_atoms(sources: Sequence[Source]) -> list[Atom]:
    kinds = {"assignment": "assignment", "ode": "ode", "period": "domain"}
    return [Atom(s.label, s.text, kinds[s.kind], s.origin, {}) for s in sources if s.kind in kinds]


def chosen(
    selectors: Sequence[str], sources: Sequence[Source], scope: Scope | None
) -> list[Source]:
    """The sources that some selector names; all of them without a selector."""
    named = {source for selector in selectors for source in named_by(selector, sources, scope)}
    return [source for source in sources if source in named or not selectors]


def check_selectors(selectors: Sequence[str], entries: Iterable[Entry]) -> None:
    """Refuse a selector that names nothing in any entry. A kind may well be absent."""
    if specific := [selector for selector in selectors if selector.strip() not in KINDS]:
        found = [(sources_of(e.problem), e.scope) for e in entries if e.problem is not None]
        for selector in specific:
            if found and not any(named_by(selector, *one) for one in found):
                raise _no_such_source(selector, [s for sources, _ in found for s in sources])
