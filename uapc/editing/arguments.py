"""The text that stands for each parameter in the inlined body of a definition."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count

from uapc.editing.edits import Edit, on_one_line, splice
from uapc.syntax.building.expansion import must_write, written_name
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.scope import Scope, Symbol

_OPERATORS = ("plus", "minus", "times", "over", "power", "sign", "primed")


@dataclass(frozen=True)
class Arguments:
    scope: Scope
    parameters: tuple[str, ...] = ()
    texts: Mapping[str, str] = field(default_factory=dict)
    """For parameters, and for quantified variables that had to be renamed."""
    compound: frozenset[str] = frozenset()
    """The parameters whose text needs parentheses under an operator."""
    overwritten: frozenset[int] = frozenset()
    """Where the name of a parameter means the variable that the body writes, by offset."""

    def edits(self, phrase: Phrase) -> list[Edit]:
        """The edits that put the arguments into a phrase without quantifiers."""
        return list(self._edits(phrase, False)) if self.texts else []

    def _edits(self, phrase: Phrase, under_operator: bool) -> Iterator[Edit]:
        name = phrase.text
        if phrase.kind == "name" or (phrase.kind == "call" and self._is_parameter(phrase)):
            name = phrase.parts[0].text
        elif phrase.kind == "dot":
            name = self.parameters[int(phrase.parts[0].text[2:]) if phrase.parts else 0]
        if (text := self.texts.get(name)) is not None and phrase.start not in self.overwritten:
            # After `<`, a bare sign would spell an arrow.
            enclosed = name in self.compound and (under_operator or text.startswith("-"))
            yield Edit(phrase.start, phrase.end, f"({text})" if enclosed else text)
            return
        for part in phrase.parts[phrase.kind == "call" :]:
            yield from self._edits(part, phrase.kind in _OPERATORS)

    def _is_parameter(self, call: Phrase) -> bool:
        """Beside a parameter c, `c()` is the declared c if there is one."""
        declared = self.scope.symbols.get(call.parts[0].text)
        return len(call.parts) == 1 and (declared is None or declared.sort == "variable")

    def for_use(self, symbol: Symbol, use: Phrase) -> Arguments:
        """The arguments in the body of a definition that is used here."""
        given = use.parts[1].parts if use.kind == "call" and use.parts[1:] else []
        texts, compound = {}, set()
        for name, term in zip(symbol.parameters, given, strict=True):
            text = splice(self.scope.source.text, self.edits(term), term.start, term.end)
            texts[name] = on_one_line(text)
            if not re.fullmatch(r"[\w.]+(\(\w*\))?", texts[name]):
                compound.add(name)
        by_value = {
            name
            for name, term in zip(symbol.parameters, given, strict=True)
            if name in self.parameters or self.scope.source.text[term.start : term.end] != name
        }
        overwritten = _overwritten(symbol.body, by_value, set()) if symbol.body else ()
        parameters = symbol.parameters
        return Arguments(self.scope, parameters, texts, frozenset(compound), frozenset(overwritten))

    def under_quantifier(self, variable: str) -> Arguments:
        """The arguments where a variable is bound. It gets a new name if it would capture one."""
        texts = {name: text for name, text in self.texts.items() if name != variable}
        mentioned = set(re.findall(r"\w+", " ".join(texts.values())))
        if variable in mentioned:
            stem, taken = re.sub(r"_\d+$", "", variable), mentioned | self.scope.source.words
            texts[variable] = next(new for n in count() if (new := f"{stem}_{n}") not in taken)
        return replace(self, texts=texts, compound=self.compound - {variable})


def _overwritten(phrase: Phrase, parameters: set[str], written: set[str]) -> Iterator[int]:
    """The places at which a body writes one of its parameters, or reads it after that."""
    if (phrase.kind == "NAME" and phrase.text in written) or (
        written_name(phrase) in parameters and phrase.kind != "equation"
    ):
        yield phrase.start
    if phrase.kind in ("forall", "exists"):
        bound = {variable.parts[0].text for variable in phrase.parts[0].parts}
        parameters, written = parameters - bound, written - bound
    for index, part in enumerate(phrase.parts):
        if index and phrase.kind in ("sequence", "box", "diamond"):
            written = written | (must_write(phrase.parts[0]) & parameters)
        yield from _overwritten(part, parameters, written)
