"""Turns the Definitions and ProgramVariables blocks of an entry into its scope."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from uapc.check.terms import BUILTINS
from uapc.syntax.limits import MAX_DEFINITION_DEPTH
from uapc.syntax.parsing.phrases import Phrase, read_phrase
from uapc.syntax.parsing.slips import miscased
from uapc.syntax.scope import MATH_LIBRARY, Growth, Scope, Sort, Symbol, placeholders
from uapc.syntax.source import Source

_SORTS: dict[str, Sort] = {
    "Real": "function",
    "R": "function",
    "Bool": "predicate",
    "B": "predicate",
    "HP": "program",
    "HG": "program",
}
_EVERYTHING = "*"


def read_variables(source: Source, start: int, end: int) -> Iterator[Symbol]:
    for symbol in read_definitions(source, start, end):
        plain = symbol.is_arbitrary and not symbol.parameters
        if symbol.sort != "function" or not plain:
            message = "a variable is declared as 'Real x;'; anything else belongs in Definitions"
            raise source.error(symbol.offset, message)
        yield replace(symbol, sort="variable")


def read_definitions(source: Source, start: int, end: int) -> Iterator[Symbol]:
    for declaration in read_phrase("declarations", source, source.text[start:end], start).parts:
        if declaration.kind == "imports":
            yield from _imports(source, declaration)
            continue
        sort_name, names = declaration.parts[:2]
        sort = _SORTS.get(sort_name.text)
        if sort is None:
            message = f"unknown sort '{sort_name.text}'; expected Real, Bool or HP"
            raise source.error(sort_name.start, message + miscased(sort_name.text, _SORTS))
        if declaration.kind == "program_definition":
            if sort != "program":
                raise source.error(sort_name.start, "'::=' defines a program, whose sort is HP")
            yield Symbol(names.text, sort, names.start, body=declaration.parts[2])
        else:
            for declarator in names.parts:
                symbol = _declared(source, sort, declarator)
                if declaration.kind == "implicit":
                    symbol = replace(symbol, interpretation=declaration, unsupported=None)
                if sort_name.text == "HG":  # the rules for a program do not all hold of a game
                    symbol = replace(symbol, unsupported=f"the unspecified game '{symbol.name}'")
                if symbol.interpretation and sort != "function":
                    raise source.error(sort_name.start, "only the sort Real can be defined so")
                yield symbol


def make_scope(source: Source, shared: Sequence[Symbol], own: Sequence[Symbol]) -> Scope:
    """The scope of an entry. It may repeat a shared declaration, but none of its own."""
    scope = Scope(source)
    offered = []
    by_name = {symbol.name: symbol for symbol in own}
    scope.repeated = {symbol.name for symbol in shared if _agree(symbol, by_name.get(symbol.name))}
    shared = [symbol for symbol in shared if not _agree(symbol, by_name.get(symbol.name))]
    for symbol in (*shared, *own):
        if symbol.name == _EVERYTHING:
            offered = [_imported(name, symbol.offset) for name in MATH_LIBRARY]
            continue
        earlier = scope.symbols.setdefault(symbol.name, symbol)
        if _from_library(earlier) and _from_library(symbol):
            scope.symbols[symbol.name] = symbol if symbol.imported else earlier
        elif earlier is not symbol:
            line = source.origin(earlier.offset, earlier.offset).line
            message = f"'{symbol.name}' is declared twice; the first time is on line {line}"
            raise source.error(symbol.offset, message)
    for symbol in offered:
        if _from_library(scope.symbols.get(symbol.name, symbol)):
            scope.symbols[symbol.name] = symbol
    for symbol in scope.symbols.values():
        if text := symbol.body or symbol.interpretation:
            _measure(scope, symbol, text, [])
    return scope


def _declared(source: Source, sort: Sort, declarator: Phrase) -> Symbol:
    body = None
    if declarator.kind == "definition":
        declarator, body = declarator.parts
    name, last = declarator.parts[0], declarator.parts[-1]
    parameters = _parameters(source, last.parts if last.kind == "list" else [])
    symbol = Symbol(name.text, sort, name.start, parameters, body)
    if sort == "program" and (parameters or body):
        raise source.error(name.start, f"a program is defined as 'HP {name.text} ::= {{ … }};'")
    if declarator.kind == "characterised":
        return replace(symbol, interpretation=declarator.parts[1])
    # Later stages know this function by name, and would give an arbitrary one its meaning.
    if body is None and (name.text, len(parameters)) == ("old", 1):
        return replace(symbol, unsupported=f"an uninterpreted symbol called '{name.text}'")
    return symbol


def _parameters(source: Source, parameters: list[Phrase]) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for placeholder, parameter in zip(placeholders(len(parameters)), parameters, strict=True):
        sort, *named = parameter.parts
        if _SORTS.get(sort.text) != "function":
            raise source.error(
                sort.start, "a parameter is declared as 'Real x'" + miscased(sort.text, ["Real"])
            )
        name = named[0].text if named else placeholder
        if name in names:
            raise source.error(parameter.start, f"the parameter '{name}' is declared twice")
        names[name] = None
    return tuple(names)


def _imports(source: Source, declaration: Phrase) -> Iterator[Symbol]:
    package, module, names = declaration.parts
    if (package.text, module.text) != ("kyx", "math"):
        raise source.error(package.start, "only kyx.math can be imported")
    if not names.parts:
        yield Symbol(_EVERYTHING, "function", names.start, imported=True)
    for variable in names.parts:
        name = variable.parts[0].text
        if name not in MATH_LIBRARY:
            offer = ", ".join(sorted(MATH_LIBRARY))
            raise source.error(variable.start, f"kyx.math has no '{name}'; it has {offer}")
        yield _imported(name, variable.start)


def _imported(name: str, offset: int) -> Symbol:
    return Symbol(name, "function", offset, placeholders(MATH_LIBRARY[name]), imported=True)


def _from_library(symbol: Symbol) -> bool:
    """Whether a symbol means what an import of its name means, so that repeating it is harmless."""
    declared = symbol.sort == "function" and BUILTINS.get(symbol.name) == len(symbol.parameters)
    return symbol.imported or (declared and symbol.is_arbitrary)


def _agree(first: Symbol, second: Symbol | None) -> bool:
    """Whether two declarations say the same, whatever their blanks, comments and parentheses."""

    def spelled(symbol: Symbol) -> object:
        text = symbol.body or symbol.interpretation
        phrases = [
            p for p in (text.walk() if text else ()) if p.kind not in ("parentheses", "group")
        ]
        parameters = symbol.parameters if text else len(symbol.parameters)
        shape = [(phrase.kind, phrase.text, len(phrase.parts)) for phrase in phrases]
        return symbol.sort, symbol.imported, symbol.body is None, parameters, shape

    return second is not None and spelled(first) == spelled(second)


def _measure(scope: Scope, symbol: Symbol, body: Phrase, callers: list[str]) -> Growth:
    """The growth of a definition, found without expanding it, so that a refusal is quick."""
    if symbol.name in scope.growth:
        return scope.growth[symbol.name]
    callers = [*callers, symbol.name]
    size = depth = definitions = 0
    for phrase in body.walk():
        size += bool(phrase.parts)
        if phrase.kind not in ("name", "call", "program_name"):
            continue
        used = scope.symbols.get(phrase.parts[0].text)
        if used is None or (text := used.body or used.interpretation) is None:
            continue
        # The ODE of an implicit function has that function as a variable.
        is_variable = text is body and body.kind == "implicit"
        if phrase.kind == "name" and (is_variable or used.name in symbol.parameters):
            continue
        if used.name in callers:
            cycle = " uses ".join([*callers[callers.index(used.name) :], used.name])
            message = f"the definition of '{used.name}' is recursive: {cycle}"
            raise scope.source.error(phrase.start, message)
        if len(callers) < MAX_DEFINITION_DEPTH:
            inner = _measure(scope, used, text, callers)
            size += inner.size
            depth, definitions = max(depth, inner.depth), max(definitions, inner.definitions)
        if len(callers) + max(definitions, 1) > MAX_DEFINITION_DEPTH:
            message = f"definitions are nested too deeply: the limit is {MAX_DEFINITION_DEPTH}"
            raise scope.source.error(phrase.start, message)
    scope.growth[symbol.name] = Growth(size, body.depth + depth, definitions + 1)
    return scope.growth[symbol.name]
