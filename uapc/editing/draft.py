"""One edited version of an entry: its model with the changes made, and a text for each tactic."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress

from uapc.bellerophon.language.parser import readable_calls
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Quoted
from uapc.check.terms import ODE, Formula, Loop, Variant, walk
from uapc.editing.changes import KEEP, Change, Changes, Site
from uapc.editing.edits import Edit, on_one_line, splice
from uapc.editing.rewriting import Rewriter
from uapc.errors import InputError, InternalError
from uapc.syntax.archive import Entry, Script, loads
from uapc.syntax.parsing.outline import split
from uapc.syntax.parsing.phrases import read_phrase

NEW_TACTIC = "Proof of the edited model"

_HINTS = {
    **dict.fromkeys(("loop", "loopRule", "MR", "ML", "existsRmon", "allLmon"), 0),
    **dict.fromkeys(("cut", "cutR", "cutL", "cutLR", "edit", "transform"), 0),
    **dict.fromkeys(("dC", "diffCut", "diffInvariant", "dR"), 0),
    **dict.fromkeys(("kDomainDiamond", "dDR", "closedRef", "compatCut", "gEx"), 0),
    **dict.fromkeys(("dG", "diffGhost", "con"), 1),
}
"""For a tactic that brings in formulas, the index of the string that holds them."""


def _script_hints(entry: Entry, script: Script) -> Iterator[tuple[Quoted, Formula]]:
    reader = Reader(entry.scope)
    for call in readable_calls(script.text, script.offset):
        if call.name in _HINTS and _HINTS[call.name] < len(call.strings):
            for item in call.strings[_HINTS[call.name]].items():
                with suppress(InputError):
                    yield item, reader.formula(item)


def written_hints(entry: Entry) -> list[Formula]:
    """The annotations of an entry, and the formulas that its scripts bring in."""
    nodes = walk(entry.problem) if entry.problem else ()
    found = [hint for node in nodes if isinstance(node, Loop | ODE) for hint in node.invariants]
    found = [hint.body if isinstance(hint, Variant) else hint for hint in found]
    return found + [hint for script in entry.tactics for _, hint in _script_hints(entry, script)]


class Draft:
    def __init__(self, entry: Entry, wanted: Mapping[Site, Change]) -> None:
        self._entry, self._text = entry, entry.source.text
        outlines = split(entry.source)[1]
        self._index = [outline.start for outline in outlines].index(entry.outline.start)
        del outlines[self._index]
        self.changes = Changes(entry, wanted, (self._text[o.start : o.end] for o in outlines))
        self._problem = next(block for block in entry.outline.blocks if block.kind == "Problem")
        self._rewriter = Rewriter(entry.scope, self.changes)
        start, end = self._problem.start, self._problem.end
        problem = read_phrase("formula", entry.source, self._text[start:end], start)
        self._model = [self._rewriter.rewrite(problem), *self._definitions()]
        self.scripts = [self._with_new_hints(script) for script in entry.tactics]
        """The text of each tactic."""
        self.added: str | None = None
        """The text of one more, which goes before them."""

    def _definitions(self) -> Iterator[Edit]:
        edited = [span for span, change in self.changes.in_definitions.items() if change != KEEP]
        for symbol in self._entry.scope.symbols.values():
            body = symbol.body
            if body is not None and any(body.start <= start < body.end for start, _ in edited):
                yield self._rewriter.rewrite(body, is_program_body=symbol.sort == "program")

    def _with_new_hints(self, script: Script) -> str:
        edits = []
        for item, _ in _script_hints(self._entry, script):
            phrase = read_phrase("formula", self._entry.source, item.text, item.offset)
            edit = self._rewriter.rewrite(phrase)
            # A comment from an inlined definition could end the string.
            text = on_one_line(edit.text) if '"' in edit.text else edit.text
            edits.append(Edit(edit.start, edit.end, text))
        return splice(self._text, edits, script.offset, script.offset + len(script.text))

    def edits(self) -> list[Edit]:
        scripts = [
            Edit(script.offset, script.offset + len(script.text), text)
            for script, text in zip(self._entry.tactics, self.scripts, strict=True)
        ]
        edits = [*self._model, *scripts, *self._new_block()]
        return sorted(edit for edit in edits if edit.text != self._text[edit.start : edit.end])

    def _new_block(self) -> Iterator[Edit]:
        if self.added is None:
            return
        newline, start, end = self._entry.source.newline, self._problem.start, self._problem.end
        block = f'{newline}Tactic "{NEW_TACTIC}"{self.added}End.'
        if start == self._entry.outline.start:  # the file is only a formula
            yield Edit(start, start, f"Problem{newline}")
            yield Edit(end, end, f"{newline}End.{newline}{block}{newline}")
        else:
            end = self._text.index(".", end) + 1
            yield Edit(end, end, newline + block)

    def load(self) -> Entry:
        """The entry as it is read from the new text."""
        source = self._entry.source
        entry = loads(splice(source.text, self.edits()), source.path).entries[self._index]
        if entry.error is not None:
            raise InternalError(f"the edited model does not load: {entry.error}")
        return entry
