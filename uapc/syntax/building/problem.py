"""Reads the declarations and the problem of one entry, with every check that loading makes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from uapc.check.terms import Formula, Var
from uapc.errors import InputError
from uapc.syntax.building.builder import Builder
from uapc.syntax.building.declarations import make_scope, read_definitions, read_variables
from uapc.syntax.building.names import Names, Place
from uapc.syntax.building.undeclared import bound_names
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.parsing.outline import Block, Outline
from uapc.syntax.parsing.phrases import Phrase, read_phrase
from uapc.syntax.scope import Scope, Symbol
from uapc.syntax.source import Source
from uapc.syntax.warnings import ReadingWarning, Warnings


@dataclass(frozen=True, slots=True)
class Reading:
    scope: Scope
    problem: Formula | None = None
    unsupported: str | None = None
    error: InputError | None = None
    warnings: tuple[ReadingWarning, ...] = ()


def read_entry(source: Source, outline: Outline, shared: Sequence[Block]) -> Reading:
    if outline.error is not None:
        return Reading(Scope(source), error=outline.error)
    allow_deep_recursion()
    warnings = Warnings(source)
    try:
        reading = _read(source, outline, shared, warnings)
    except InputError as error:
        reading = Reading(Scope(source), error=error.with_traceback(None))
    if outline.late_tactic is not None:
        message = "this Tactic block follows the 'End.' of an entry, and is read as a part of it"
        warnings.add(outline.late_tactic, message)
    warnings.check_name(outline.start, outline.name)
    for block in outline.blocks:
        warnings.check_name(block.start, block.name)
    for symbol in reading.scope.symbols.values():
        warnings.check_name(symbol.offset, symbol.name)
    return replace(reading, warnings=warnings.listed())


def _read(source: Source, outline: Outline, shared: Sequence[Block], warnings: Warnings) -> Reading:
    own = _symbols(source, outline.blocks)
    scope = make_scope(source, _symbols(source, shared), own)
    block = next(block for block in outline.blocks if block.kind == "Problem")
    problem = read_phrase("formula", source, source.text[block.start : block.end], block.start)
    must_be_declared = bool(scope.variables)
    new_names = partial(
        Names,
        scope,
        must_be_declared=must_be_declared,
        in_script=False,
        bound=bound_names(problem, [s.name for s in own], scope) if must_be_declared else None,
        warnings=warnings,
    )
    # A shared definition is checked where it is used: it may need another entry's variables.
    for symbol in own:
        _check_definition(symbol, new_names())
    reading = _problem(problem, new_names)
    if source.encoding_is_guessed:
        for phrase in problem.walk():
            warnings.check_name(phrase.start, phrase.text if phrase.kind == "NAME" else "")
    return reading


def _symbols(source: Source, blocks: Sequence[Block]) -> list[Symbol]:
    readers = {"Definitions": read_definitions, "ProgramVariables": read_variables}
    return [
        symbol
        for block in blocks
        if block.kind in readers
        for symbol in readers[block.kind](source, block.start, block.end)
    ]


def _check_definition(symbol: Symbol, names: Names) -> None:
    source, builder = names.scope.source, Builder(names, expands=False)
    if symbol.interpretation is not None:
        builder.meaning(symbol)
    elif symbol.body is not None:
        arguments = [Var(name) for name in symbol.parameters]
        # It may be meant for an annotation, where old(…) is allowed.
        place = Place(source, in_annotation=True).entering(symbol, arguments, source, None)
        builder.of_sort(symbol.sort, symbol.body, place)


def _problem(phrase: Phrase, new_names: Callable[[], Names]) -> Reading:
    builder = Builder(new_names())
    scope, undeclared = builder.names.scope, builder.names.undeclared
    place = Place(scope.source)
    problem = builder.formula(phrase, place)
    scope.symbols.update(undeclared)
    if any(symbol.sort != "variable" for symbol in undeclared.values()):
        # A name that is applied anywhere is no variable, even where it stood bare before that.
        return _problem(phrase, new_names)
    return Reading(scope, builder.checked(problem, phrase, place), builder.unsupported)
