"""Results as JSON. `result.schema.json` describes every field."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from uapc.analysis.results import Atom, Finding, Mutation, Reason
from uapc.check.terms import Origin
from uapc.margins.results import Margin
from uapc.minimizing.results import Minimal
from uapc.report.result import EntryResult, Explanation
from uapc.runs.results import Run

SCHEMA_VERSION = 1
Json = dict[str, Any]


def render(results: Sequence[EntryResult]) -> str:
    entries = [entry_json(result) for result in results]
    # Only ASCII is written, so no name can send a control character to a terminal.
    return json.dumps({"schema": SCHEMA_VERSION, "entries": entries}, indent=2) + "\n"


def identity_json(result: EntryResult) -> Json:
    """The fields that the entries of every command begin with."""
    return {
        "name": result.name,
        "file": result.entry.source.path,
        "line": result.origin.line,
        "status": result.status,
        "message": result.message,
        "script": result.script,
        "assumed": result.assumed,
        "warnings": [asdict(warning) for warning in result.warnings],
    }


def entry_json(result: EntryResult) -> Json:
    entry = identity_json(result) | {
        "proof": result.proof,
        "legacy": result.legacy,
        "open_goal": result.open_goal,
        "countermodel": result.countermodel,
        "counterexample": run_json(result.counterexample),
        "calculus": result.calculus,
        "atoms": [_atom(atom) for atom in result.atoms],
        "hints": [_atom(hint) for hint in result.hints],
        "sets": [_set(result, index) for index in range(len(result.sets))],
        "complete": result.complete,
        "stopped": result.stopped,
        "undecided": [asdict(level) for level in result.undecided],
        "summary": result.summary and asdict(result.summary),
        "findings": [_finding(finding) for finding in result.findings],
        "audits": [asdict(record) for record in result.audits],
        "unmet": [reason_json(reason) for reason in result.unmet],
        "stats": {name: round(value, 4) for name, value in asdict(result.stats).items()},
    }
    if result.minimal:
        entry["minimal"] = _minimal(result.minimal)
    if result.margins is not None:
        entry["margins"] = [_margin(margin) for margin in result.margins]
    if result.together:
        entry["together"] = asdict(result.together)
    if result.cross_check:
        entry["cross_check"] = asdict(result.cross_check)
    if result.nodes:
        entry["nodes"] = [asdict(node) for node in result.nodes]
    if result.explanations:
        entry["reasons"] = [_explanation(one) for one in result.explanations]
    return entry


def _finding(finding: Finding) -> Json:
    described = {"kind": finding.kind, "labels": finding.labels, "message": finding.message}
    return described | {"severity": finding.severity, "run": run_json(finding.run)}


def _minimal(minimal: Minimal) -> Json:
    return {
        "formula": minimal.formula,
        "mutations": mutations_json(minimal.mutations),
        "certified": minimal.certified,
        "verdicts": [
            {"label": one.label, "verdict": one.verdict, "run": run_json(one.run)}
            for one in minimal.verdicts
        ],
    }


def _margin(margin: Margin) -> Json:
    beyond = [{"side": b.side, "limit": b.limit, **(run_json(b.run) or {})} for b in margin.beyond]
    return {
        "label": margin.label,
        "kind": margin.kind,
        "text": margin.text,
        "line": margin.origin and margin.origin.line,
        "column": margin.origin and margin.origin.column,
        "error": margin.error,
        "low": margin.low,
        "high": margin.high,
        "period": margin.period,
        "formula": margin.formula,
        "beyond": beyond,
        "unfinished": margin.unfinished,
    }


def _explanation(one: Explanation) -> Json:
    more = {"weaker": one.weaker, "needed_by": one.needed_by, "run": run_json(one.run)}
    return reason_json(one.reason) | more


def run_json(run: Run | None) -> Json | None:
    def placed(text: str, origin: Origin | None, values: Mapping[str, str]) -> Json:
        line, column = origin and origin.line, origin and origin.column
        return {"text": text, "line": line, "column": column, "values": dict(values)}

    if run is None:
        return None
    return {
        "start": dict(run.start),
        "steps": [
            {"kind": s.kind, **placed(s.text, s.origin, s.values), "duration": s.duration}
            for s in run.steps
        ],
        "broken": [placed(part.text, part.origin, part.values) for part in run.broken],
        "checked": run.checked,
    } | ({} if run.ending == "broken" else {"ending": run.ending})


def _atom(atom: Atom) -> Json:
    origin = atom.origin
    return {
        "label": atom.label,
        "text": atom.text,
        "line": origin and origin.line,
        "column": origin and origin.column,
        "kind": atom.kind,
        **dict.fromkeys(["dual"] * atom.dual + ["guard"] * atom.guard, True),
        "via": [{"line": use.line, "column": use.column} for use in origin.via] if origin else [],
    }


def _set(result: EntryResult, index: int) -> Json:
    found = result.sets[index]
    described = {
        "mutations": mutations_json(found.mutations),
        "fused": found.fused,
        "hints": mutations_json(found.hints),
        "formula": found.formula,
        "certified": found.certified,
    }
    if found.alike:
        described["alike"] = [asdict(alike) for alike in found.alike]
    if index in result.bounds:
        described["bounds"] = [asdict(bound) for bound in result.bounds[index]]
    return described


def mutations_json(mutations: Iterable[Mutation]) -> list[Json]:
    return [{"label": m.label, "level": m.level, "text": m.text} for m in mutations]


def reason_json(reason: Reason) -> Json:
    return asdict(reason) | {"path": [{"node": node, "rule": rule} for node, rule in reason.path]}
