"""Results as SARIF 2.1.0, for code scanning and editors."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from uapc.analysis.results import Atom, Mutation
from uapc.report.outcomes import incompleteness, status_words
from uapc.report.result import EntryResult
from uapc.report.text.sets import STATEMENT_KINDS
from uapc.syntax.source import Source, printable
from uapc.syntax.trees import Origin

Json = dict[str, Any]

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_RULES = {
    "not-proved": ("error", "The entry was not proved."),
    "contradictory-assumptions": ("warning", "The assumptions cannot all hold."),
    "dead-branch": ("warning", "A test or a domain is false wherever the proof reaches it."),
    "safe-by-domain": ("warning", "The property follows from an evolution domain alone."),
    "unused-hint": ("note", "No optimal set needs this part of an invariant or a cut."),
    "removable": ("note", "The proof holds without this atom."),
    "weakenable": ("note", "The proof holds with a weaker form of this atom."),
    "loose-bound": ("note", "The proof holds with a looser bound."),
}


def render(results: Sequence[EntryResult]) -> str:
    rules = [
        {"id": name, "shortDescription": {"text": text}, "defaultConfiguration": {"level": level}}
        for name, (level, text) in _RULES.items()
    ]
    sources = {result.entry.source.path: result.entry.source for result in results}
    notifications = [note for result in results for note in _notifications(result)]
    run = {
        "tool": {"driver": {"name": "uapc", "version": version("uapc"), "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\r", "\n"],
        "artifacts": [
            {"location": _artifact(source), "encoding": _charset(source)}
            for source in sources.values()
        ],
        "invocations": [
            {
                "executionSuccessful": all(note["level"] != "error" for note in notifications),
                "toolExecutionNotifications": notifications,
            }
        ],
        "results": [item for result in results for item in _results(result)],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _charset(source: Source) -> str:
    """The name that IANA gives Python's codec."""
    name = source.encoding.replace("cp", "windows-")
    return name.replace("-le", "le").replace("-be", "be")


def _artifact(source: Source) -> Json:
    path = Path(source.path)
    relative = quote(path.as_posix(), errors="surrogateescape")
    return {"uri": path.as_uri() if path.is_absolute() else relative}


def _message(text: str) -> Json:
    """In SARIF, braces start a placeholder and `[…](…)` is a link."""
    plain = "\n".join(map(printable, text.split("\n")))
    return {"text": plain.replace("{", "{{").replace("}", "}}").replace("](", "] (")}


def _location(result: EntryResult, origin: Origin, snippet: bool = True) -> Json:
    source = result.entry.source
    end = source.origin(origin.end, origin.end)
    region: Json = {
        "startLine": origin.line,
        "startColumn": origin.column,
        "endLine": end.line,
        "endColumn": end.column,
    }
    if snippet:
        region["snippet"] = {"text": source.text[origin.start : origin.end]}
    return {
        "physicalLocation": {"artifactLocation": _artifact(source), "region": region},
        "logicalLocations": [{"name": result.name}],
    }


def _result(result: EntryResult, rule: str, text: str, atoms: Sequence[Atom] = ()) -> Json:
    """It is placed at the first atom. The others, and the uses of definitions, are related."""
    origins = [atom.origin for atom in atoms if atom.origin]
    related = dict.fromkeys([*origins[1:], *(use for origin in origins for use in origin.via)])
    where = _location(result, origins[0]) if origins else _location(result, result.origin, False)
    return {
        "ruleId": rule,
        "ruleIndex": list(_RULES).index(rule),
        "level": _RULES[rule][0],
        "message": _message(text),
        "locations": [where],
        "relatedLocations": [
            {"id": number, **_location(result, origin)} for number, origin in enumerate(related)
        ],
        "properties": {"entry": result.name, "labels": [atom.label for atom in atoms]},
    }


def _results(result: EntryResult) -> Iterator[Json]:
    if result.status in ("unproved", "unsupported", "timeout"):
        goal = f"\nThe open goal: {result.open_goal}" if result.open_goal else ""
        text = f'"{result.name}": {status_words(result)}. {result.message or ""}{goal}'
        yield _result(result, "not-proved", text)
    atoms = {atom.label: atom for atom in (*result.atoms, *result.hints)}
    for finding in result.findings:
        yield _result(result, finding.kind, finding.message, [atoms[x] for x in finding.labels])
    yield from _mutations(result)
    for index, bounds in result.bounds.items():
        for bound in (bound for bound in bounds if bound.moved):
            atom = atoms[bound.label]
            text = f"{atom.label} ({atom.text}) can be {bound.text}, with set {index + 1}."
            yield _result(result, "loose-bound", text, [atom])


def _mutations(result: EntryResult) -> Iterator[Json]:
    """One result for each atom, about the most that any set does to it."""
    seen: dict[str, list[tuple[int, Mutation]]] = {}
    for number, found in enumerate(result.sets, 1):
        for mutation in found.mutations:
            seen.setdefault(mutation.label, []).append((number, mutation))
    for atom in (atom for atom in result.atoms if atom.label in seen):
        number, best = max(seen[atom.label], key=lambda pair: pair[1].level == "R")
        everywhere = [m for _, m in seen[atom.label]].count(best) == len(result.sets)
        certain = result.summary and atom.label in result.summary.always
        fate = "can go" if best.level == "R" else f"can be {best.text}"
        text = f"{atom.label} ({atom.text}) {fate} " + (
            "in every optimal set."
            if certain or (everywhere and result.complete)
            else f"in set {number}. Changes from different sets may not hold together."
        )
        for group in result.sets[number - 1].fused:
            text += f" Change {' and '.join(group)} alike." * (atom.label in group)
        text += " This makes a different model." * (atom.kind in STATEMENT_KINDS)
        yield _result(result, "removable" if best.level == "R" else "weakenable", text, [atom])


def _notifications(result: EntryResult) -> Iterator[Json]:
    where, error = _location(result, result.origin, snippet=False), result.input_error
    if error and error.line and error.path == printable(result.entry.source.path):
        region = {"startLine": error.line, "startColumn": error.column or 1}
        where["physicalLocation"]["region"] = region
    if result.status == "error":
        yield {"level": "error", "message": _message(result.message or ""), "locations": [where]}
    elif result.proved and not result.complete:
        level = "note" if result.stopped == "limit" else "warning"
        text = f'"{result.name}": {incompleteness(result)}'
        yield {"level": level, "message": _message(text), "locations": [where]}
