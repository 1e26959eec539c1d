"""Results as SARIF 2.1.0, for code scanning and editors."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from uapc.analysis.results import STATEMENT_KINDS, Atom, Mutation
from uapc.check.terms import Origin
from uapc.minimizing.results import Minimal
from uapc.report.outcomes import (
    VERDICT_WORDS,
    WRONG_MODEL,
    condition_words,
    incompleteness,
    proof_words,
    status_words,
)
from uapc.report.result import EntryResult
from uapc.report.sarif_rules import RULES
from uapc.runs.results import Run
from uapc.syntax.source import Source, printable, without_stray_bytes

Json = dict[str, Any]

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_FINGERPRINT = "uapcResult/v1"


def render(results: Sequence[EntryResult]) -> str:
    rules = [
        {
            "id": name,
            "shortDescription": {"text": rule.short},
            "fullDescription": {"text": rule.full},
            "help": {"text": rule.help},
            "defaultConfiguration": {"level": rule.level},
        }
        for name, rule in RULES.items()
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
        "results": _fingerprinted([item for result in results for item in _results(result)]),
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _fingerprinted(items: list[Json]) -> list[Json]:
    """Name each result by what survives an edit elsewhere, so not by its line or its label."""
    seen: Counter[str] = Counter()
    for item in items:
        place = item["locations"][0]["physicalLocation"]
        text = "".join(place["region"].get("snippet", {}).get("text", "").split())
        key = [item["ruleId"], place["artifactLocation"]["uri"], item["properties"]["entry"], text]
        digest = sha256(json.dumps(key).encode()).hexdigest()[:32]
        seen[digest] += 1
        item["partialFingerprints"] = {_FINGERPRINT: f"{digest}:{seen[digest]}"}
    return items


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
        region["snippet"] = {"text": without_stray_bytes(source.text[origin.start : origin.end])}
    return {
        "physicalLocation": {"artifactLocation": _artifact(source), "region": region},
        "logicalLocations": [{"name": result.name}],
    }


def _result(result: EntryResult, rule: str, text: str, atoms: Sequence[Atom] = ()) -> Json:
    """It is placed at the first atom. The others, and the uses of definitions, are related."""
    origins = [atom.origin for atom in atoms if atom.origin]
    related = dict.fromkeys([*origins[1:], *(use for origin in origins for use in origin.via)])
    where = _location(result, origins[0]) if origins else _location(result, result.origin, False)
    if result.assumed and rule != "conditional":
        text += " This is conditional on assumed arithmetic."
    return {
        "ruleId": rule,
        "ruleIndex": list(RULES).index(rule),
        "level": RULES[rule].level,
        "message": _message(text),
        "locations": [where],
        "relatedLocations": [
            {"id": number, **_location(result, origin)} for number, origin in enumerate(related)
        ],
        "properties": {
            "entry": result.name,
            "script": result.script,
            "labels": [atom.label for atom in atoms],
        },
    }


def _code_flows(result: EntryResult, run: Run) -> Json:
    """The steps of a run. One that has no place of its own is put at the entry."""

    def step(origin: Origin | None, text: str, values: Mapping[str, str]) -> Json:
        shown = ", ".join(f"{name} = {value}" for name, value in values.items())
        where = _location(result, origin or result.origin, snippet=False)
        return {
            "location": where | {"message": _message(f"{text}: {shown}" if shown else text)},
            "state": {name: _message(value) for name, value in values.items()},
        }

    problem = result.entry.problem
    whole = problem.origin if problem else None
    steps = [step(whole, "start", run.start)]
    for one in run.steps:
        steps.append(
            step(one.origin, one.text + f" for {one.duration}" * bool(one.duration), one.values)
        )
    ends = [step(part.origin, f"{part.text} is false", part.values) for part in run.broken]
    steps += ends or [step(whole, "the claim is false", {})]
    return {"codeFlows": [{"threadFlows": [{"locations": steps}]}]}


def _results(result: EntryResult) -> Iterator[Json]:
    if result.status in ("unproved", "unsupported", "timeout"):
        goal = f"\nThe open goal: {result.open_goal}" if result.open_goal else ""
        text = f'"{result.name}": {status_words(result)}. {result.message or ""}{goal}'
        if result.counterexample is None:
            yield _result(result, "not-proved", text)
        else:
            wrong = _result(result, "not-proved", f'"{result.name}": not proved. {WRONG_MODEL}')
            yield wrong | _code_flows(result, result.counterexample)
    if result.assumed:
        goals = "".join(f"\nAssumed: {goal}" for goal in result.assumed)
        text = f'"{result.name}" is conditional. {condition_words(result)}{goals}'
        yield _result(result, "conditional", text)
    atoms = {atom.label: atom for atom in (*result.atoms, *result.hints)}
    for finding in result.findings:
        yield _result(result, finding.kind, finding.message, [atoms[x] for x in finding.labels])
    yield from _mutations(result)
    if result.minimal:
        yield from _minimal(result, result.minimal)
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
    changed = (atom for atom in result.atoms if atom.label in seen)
    for atom in sorted(changed, key=lambda atom: atom.kind in STATEMENT_KINDS):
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
        text += " This makes a different model." * _changes_the_runs(atom, best)
        yield _result(result, "removable" if best.level == "R" else "weakenable", text, [atom])


def _changes_the_runs(atom: Atom, mutation: Mutation) -> bool:
    return atom.kind in STATEMENT_KINDS and not mutation.keeps_every_run


def _minimal(result: EntryResult, minimal: Minimal) -> Iterator[Json]:
    atoms = {atom.label: atom for atom in result.atoms}
    for mutation in minimal.mutations:
        atom, gone = atoms[mutation.label], mutation.level == "R"
        fate = "can go" if gone else f"can be {mutation.text}"
        text = f"{atom.label} ({atom.text}) {fate} in the minimal model."
        text += " This makes a different model." * _changes_the_runs(atom, mutation)
        yield _result(result, "removable" if gone else "weakenable", text, [atom])
    for verdict in minimal.verdicts:
        atom = atoms[verdict.label]
        text = f"{atom.label} ({atom.text}) stays. {VERDICT_WORDS[verdict.verdict]}"
        flows = _code_flows(result, verdict.run) if verdict.run else {}
        yield _result(result, verdict.verdict, text, [atom]) | flows


def _notifications(result: EntryResult) -> Iterator[Json]:
    for warning in result.warnings:
        where = _location(result, result.origin, snippet=False)
        region = {"startLine": warning.line, "startColumn": warning.column}
        where["physicalLocation"]["region"] = region
        yield {"level": "warning", "message": _message(warning.message), "locations": [where]}
    where, error = _location(result, result.origin, snippet=False), result.input_error
    if error and error.line and error.path == printable(result.entry.source.path):
        region = {"startLine": error.line, "startColumn": error.column or 1}
        where["physicalLocation"]["region"] = region
    if result.script in ("repaired", "hints"):
        text = (
            f'"{result.name}": the proof is that of {proof_words(result)}.\n{result.message or ""}'
        )
        yield {"level": "note", "message": _message(text.strip()), "locations": [where]}
    if result.status == "error":
        yield {"level": "error", "message": _message(result.message or ""), "locations": [where]}
    elif result.minimal:
        if result.stopped:
            text = f'"{result.name}": the work stopped early, so an open atom may yet be settled.'
            yield {"level": "warning", "message": _message(text), "locations": [where]}
    elif result.has_proof and not result.complete:
        level = "note" if result.stopped == "limit" else "warning"
        text = f'"{result.name}": {incompleteness(result)}'
        yield {"level": level, "message": _message(text), "locations": [where]}
