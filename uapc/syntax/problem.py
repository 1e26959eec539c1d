"""Reads the declarations and the problem of one entry, with every check that loading makes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from uapc.errors import InputError
from uapc.syntax.builder import Builder
from uapc.syntax.declarations import make_scope, read_definitions, read_variables
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.names import Names, Place
from uapc.syntax.outline import Block, Outline
from uapc.syntax.phrases import Phrase, read_phrase
from uapc.syntax.scope import Scope, Symbol
from uapc.syntax.source import Source
from uapc.syntax.trees import Formula, Var


@dataclass(frozen=True, slots=True)
class Reading:
    scope: Scope
    problem: Formula | None = None
    unsupported: str | None = None
    error: InputError | None = None


def read_entry(source: Source, outline: Outline, shared: Sequence[Block]) -> Reading:
    if outline.error is not None:
        return Reading(Scope(source), error=outline.error)
    allow_deep_recursion()
    try:
        own = _symbols(source, outline.blocks)
        scope = make_scope(source, _symbols(source, shared) + own)
        must_be_declared = any(block.kind == "ProgramVariables" for block in outline.blocks)
        # A shared definition is checked where it is used: it may need another entry's variables.
        for symbol in own:
            _check_definition(symbol, scope, must_be_declared)
        block = next(block for block in outline.blocks if block.kind == "Problem")
        phrase = read_phrase("formula", source, source.text[block.start : block.end], block.start)
        return _problem(phrase, scope, must_be_declared)
    except InputError as error:
        return Reading(Scope(source), error=error.with_traceback(None))


def _symbols(source: Source, blocks: Sequence[Block]) -> list[Symbol]:
    readers = {"Definitions": read_definitions, "ProgramVariables": read_variables}
    return [
        symbol
        for block in blocks
        if block.kind in readers
        for symbol in readers[block.kind](source, block.start, block.end)
    ]


def _check_definition(symbol: Symbol, scope: Scope, must_be_declared: bool) -> None:
    if symbol.body is not None:
        names = Names(scope, must_be_declared=must_be_declared, in_script=False)
        arguments = [Var(name) for name in symbol.parameters]
        # It may be meant for an annotation, where old(…) is allowed.
        place = Place(scope.source, in_annotation=True).entering(
            symbol, arguments, scope.source, None
        )
        Builder(names, expands=False).of_sort(symbol.sort, symbol.body, place)


def _problem(phrase: Phrase, scope: Scope, must_be_declared: bool) -> Reading:
    place = Place(scope.source)
    builder = Builder(Names(scope, must_be_declared=must_be_declared, in_script=False))
    problem = builder.formula(phrase, place)
    undeclared = builder.names.undeclared
    scope.symbols.update(undeclared)
    if any(symbol.sort != "variable" for symbol in undeclared.values()):
        # A name that is applied anywhere is no variable, even where it stood bare before that.
        return _problem(phrase, scope, must_be_declared)
    return Reading(scope, builder.checked(problem, phrase, place), builder.unsupported)
