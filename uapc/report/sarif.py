"""Results as SARIF 2.1.0, for code scanning and editors."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from uapc.check.terms import Origin
from uapc.report.baseline import Baseline
from uapc.report.outcomes import incompleteness, proof_words
from uapc.report.remarks import Remark, full_text, placed_steps, remarks
from uapc.report.result import EntryResult
from uapc.report.sarif_rules import RULES
from uapc.runs.results import Run
from uapc.syntax.source import Source, printable, without_stray_bytes

Json = dict[str, Any]

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_FINGERPRINT = "uapcResult/v1"


def render(results: Sequence[EntryResult], baseline: Baseline | None = None) -> str:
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
        "properties": {
            "audits": [{"entry": one.name, **asdict(a)} for one in results for a in one.audits]
        },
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
        "results": _fingerprinted(list(_results(results, baseline))),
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


def _results(results: Sequence[EntryResult], baseline: Baseline | None) -> Iterator[Json]:
    news = baseline.new_in(results) if baseline else [None] * len(results)
    for result, new in zip(results, news, strict=True):
        for remark in remarks(result):
            item = _result(result, remark)
            if new is not None:
                is_new = any((remark.rule, remark.labels) == one[:2] for one in new)
                item["baselineState"] = "new" if is_new else "unchanged"
            yield item


def _result(result: EntryResult, remark: Remark) -> Json:
    """It is placed at the first atom. The others, and the uses of definitions, are related."""
    origins = [atom.origin for atom in remark.atoms if atom.origin]
    related = dict.fromkeys([*origins[1:], *(use for origin in origins for use in origin.via)])
    where = _location(result, origins[0]) if origins else _location(result, result.origin, False)
    return {
        "ruleId": remark.rule,
        "ruleIndex": list(RULES).index(remark.rule),
        "level": remark.level,
        "message": _message(full_text(result, remark)),
        "locations": [where],
        "relatedLocations": [
            {"id": number, **_location(result, origin)} for number, origin in enumerate(related)
        ],
        "properties": {"entry": result.name, "script": result.script, "labels": remark.labels},
    } | (_code_flows(result, remark.run) if remark.run else {})


def _code_flows(result: EntryResult, run: Run) -> Json:
    steps = [
        {
            "location": _location(result, step.origin, False) | {"message": _message(step.text)},
            "state": {name: _message(value) for name, value in step.values.items()},
        }
        for step in placed_steps(result, run)
    ]
    return {"codeFlows": [{"threadFlows": [{"locations": steps}]}]}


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
