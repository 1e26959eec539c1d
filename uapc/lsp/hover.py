"""What the editor says about the atom or the header under the cursor."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from lsprotocol import types

from uapc.api import Atom, EntryResult, Explanation
from uapc.api.live import Watched
from uapc.lsp.diagnostics import status_text
from uapc.lsp.places import atoms_at, header, touches, written_hints
from uapc.report.outcomes import NEEDED_WORDS, failure_words
from uapc.report.remarks import REMOVABLE, Remark, full_text, remarks
from uapc.report.text.proofs import reason_lines
from uapc.report.text.runs import run_lines
from uapc.report.text.sets import kind_word, place
from uapc.report.text.style import Style

_STYLE = Style(width=80)
_PATIENCE_SECONDS = 5.0
_MOST_ATOMS = 12


async def hover_text(entries: Sequence[Watched], offset: int) -> str:
    """A shared definition gets an answer from each entry that uses it, and a reason from one."""
    parts: list[str] = []
    asked = False
    for one in entries:
        entry = one.entry
        if not touches(entry, offset, offset):
            continue
        result, (start, end) = one.result, header(entry)
        lines = list(_about_entry(one, result) if start <= offset < end else ())
        atoms = atoms_at([*one.atoms, *written_hints(result)], offset, offset)
        staying = _staying(result, atoms) if one.work.finished and not asked else None
        said = list(remarks(result)) if result.has_proof else []
        for atom in atoms[:_MOST_ATOMS]:
            lines += ["", _title(result, atom)]
            lines += _remark_lines(result, (x for x in said if atom.label in x.labels))
            asked |= atom is staying
            lines += await _why(one, atom) if atom is staying else _progress(one, result, atom)
        if atoms[_MOST_ATOMS:]:
            lines += ["", f"And {len(atoms) - _MOST_ATOMS} more atoms."]
        if lines:
            name = f'In "{entry.name}":\n' * (offset < entry.outline.start)
            parts.append(name + "\n".join(lines).strip("\n"))
    return "\n\n".join(parts)


def markup(text: str, markdown: bool) -> types.MarkupContent:
    """A fence keeps the tables aligned, and the text of a model from being read as Markdown."""
    if not markdown:
        return types.MarkupContent(types.MarkupKind.PlainText, text)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return types.MarkupContent(types.MarkupKind.Markdown, f"{fence}text\n{text}\n{fence}")


def _about_entry(one: Watched, result: EntryResult) -> Iterator[str]:
    if result.has_proof:
        yield from _wrapped(status_text(result, one.work.finished), "")
    elif not one.work.finished:
        yield f'"{result.name}": {one.work.activity}.'
        return
    yield from _remark_lines(result, (x for x in remarks(result) if not x.atoms), "")


def _can_go(result: EntryResult, atom: Atom) -> bool:
    if atom in result.hints:
        return any(atom.label in x.labels for x in result.findings if x.kind == "unused-hint")
    return any(x.rule == REMOVABLE and atom.label in x.labels for x in remarks(result))


def _staying(result: EntryResult, atoms: Sequence[Atom]) -> Atom | None:
    """A reason takes a proof and a search, so one atom gets it: the first that stays."""
    return next((x for x in atoms if not _can_go(result, x)), None) if result.has_proof else None


def _title(result: EntryResult, atom: Atom) -> str:
    return f"{atom.label} {atom.text}  ({kind_word(atom)}, {place(result, atom)})"


def _progress(one: Watched, result: EntryResult, atom: Atom) -> Iterator[str]:
    if not one.work.finished:
        yield f"  The work on this entry goes on: {one.work.activity}."
    elif not result.has_proof:
        yield "  The entry is not proved, so nothing is known of this atom."
    elif not _can_go(result, atom):
        yield "  No listed set removes it."


async def _why(one: Watched, atom: Atom) -> Iterator[str]:
    answer = await one.why(atom.label, _PATIENCE_SECONDS)
    if answer and answer.explanations:
        return _explained(answer.explanations[0])
    words = failure_words(answer) if answer else "The reason is being worked out: ask again."
    return _wrapped(f"No listed set removes it. {words}", "  ")


def _explained(explanation: Explanation) -> Iterator[str]:
    """A pop-up is small, so the run comes before the proof's side of the story."""
    if explanation.needed_by:
        yield from _wrapped(NEEDED_WORDS[explanation.needed_by], "  ")
    if explanation.run:
        yield from run_lines(explanation.run, _STYLE)
    yield from reason_lines(replace(explanation.reason, path=()), _STYLE)


def _remark_lines(result: EntryResult, said: Iterable[Remark], indent: str = "  ") -> Iterator[str]:
    for remark in said:
        yield from _wrapped(full_text(result, remark), indent)
        if remark.run:
            yield from run_lines(remark.run, _STYLE)


def _wrapped(text: str, indent: str) -> Iterator[str]:
    for paragraph in text.splitlines():
        yield from _STYLE.wrap(paragraph, indent)
