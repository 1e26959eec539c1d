"""A result as separate remarks, each about some atoms. SARIF and the editor show these."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from uapc.analysis.results import Atom, Mutation
from uapc.check.terms import Origin
from uapc.minimizing.results import Minimal
from uapc.report.auditing import symptom_words
from uapc.report.outcomes import (
    ENDING_WORDS,
    VERDICT_WORDS,
    WRONG_MODEL,
    condition_words,
    status_words,
)
from uapc.report.result import EntryResult
from uapc.report.sarif_rules import RULES
from uapc.runs.results import Run

NOT_PROVED, REMOVABLE, WEAKENABLE = "not-proved", "removable", "weakenable"
LOOSE_BOUND, CONDITIONAL = "loose-bound", "conditional"


@dataclass(frozen=True)
class Remark:
    rule: str
    """A key of `RULES`."""
    text: str
    atoms: tuple[Atom, ...] = ()
    """Without any, it is about the whole entry."""
    run: Run | None = None
    severity: str | None = None
    """Where it is not that of the rule."""

    @property
    def level(self) -> str:
        """`error`, `warning` or `note`."""
        return self.severity or RULES[self.rule].level

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(atom.label for atom in self.atoms)


class PlacedStep(NamedTuple):
    origin: Origin
    text: str
    values: Mapping[str, str]


def remarks(result: EntryResult) -> Iterator[Remark]:
    if result.status in ("unproved", "unsupported", "timeout"):
        yield _not_proved(result)
    if result.assumed:
        goals = "".join(f"\nAssumed: {goal}" for goal in result.assumed)
        text = f'"{result.name}" is conditional. {condition_words(result)}{goals}'
        yield Remark(CONDITIONAL, text)
    atoms = {atom.label: atom for atom in (*result.atoms, *result.hints)}
    for finding in result.findings:
        about = tuple(atoms[label] for label in finding.labels)
        text = " ".join(filter(None, [finding.message, symptom_words(result, finding)]))
        yield Remark(finding.kind, text, about, finding.run, finding.severity)
    yield from _mutations(result)
    if result.minimal:
        yield from _minimal(result, result.minimal)
    for index, bounds in result.bounds.items():
        for bound in (bound for bound in bounds if bound.moved):
            atom = atoms[bound.label]
            text = f"{atom.label} ({atom.text}) can be {bound.text}, with set {index + 1}."
            yield Remark(LOOSE_BOUND, text, (atom,))


def full_text(result: EntryResult, remark: Remark) -> str:
    """The text of a remark that is read on its own, away from the status of its entry."""
    rests = bool(result.assumed) and remark.rule != CONDITIONAL
    return remark.text + " This is conditional on assumed arithmetic." * rests


def placed_steps(result: EntryResult, run: Run) -> list[PlacedStep]:
    """A run from its start to what breaks. A step without a place is put at the entry."""

    def step(origin: Origin | None, text: str, values: Mapping[str, str]) -> PlacedStep:
        shown = ", ".join(f"{name} = {value}" for name, value in values.items())
        return PlacedStep(origin or result.origin, f"{text}: {shown}" if shown else text, values)

    problem = result.entry.problem
    whole = problem.origin if problem else None
    steps = [step(whole, "start", run.start)]
    for one in run.steps:
        steps.append(
            step(one.origin, one.text + f" for {one.duration}" * bool(one.duration), one.values)
        )
    words = ENDING_WORDS[run.ending]
    ends = [step(part.origin, f"{part.text} {words.part}", part.values) for part in run.broken]
    return steps + (ends or [step(whole, words.whole, {})])


def _not_proved(result: EntryResult) -> Remark:
    if run := result.counterexample:
        return Remark(NOT_PROVED, f'"{result.name}": not proved. {WRONG_MODEL}', run=run)
    goal = f"\nThe open goal: {result.open_goal}" if result.open_goal else ""
    text = f'"{result.name}": {status_words(result)}. {result.message or ""}{goal}'
    return Remark(NOT_PROVED, text)


def _mutations(result: EntryResult) -> Iterator[Remark]:
    """One remark for each atom, about the most that any set does to it."""
    seen: dict[str, list[tuple[int, Mutation]]] = {}
    for number, found in enumerate(result.sets, 1):
        for mutation in found.mutations:
            seen.setdefault(mutation.label, []).append((number, mutation))
    changed = (atom for atom in result.atoms if atom.label in seen)
    for atom in sorted(changed, key=lambda atom: atom.shapes_program):
        number, best = max(seen[atom.label], key=lambda pair: pair[1].level == "R")
        everywhere = [m for _, m in seen[atom.label]].count(best) == len(result.sets)
        certain = result.summary and atom.label in result.summary.always
        where = (
            "in every optimal set."
            if certain or (everywhere and result.complete)
            else f"in set {number}. Changes from different sets may not hold together."
        )
        for group in result.sets[number - 1].fused:
            where += f" Change {' and '.join(group)} alike." * (atom.label in group)
        yield _change(atom, best, where)


def _change(atom: Atom, mutation: Mutation, where: str) -> Remark:
    gone = mutation.level == "R"
    text = f"{atom.label} ({atom.text}) {'can go' if gone else f'can be {mutation.text}'} {where}"
    if atom.shapes_program and not mutation.keeps_every_run:
        text += " This makes a different model."
    return Remark(REMOVABLE if gone else WEAKENABLE, text, (atom,))


def _minimal(result: EntryResult, minimal: Minimal) -> Iterator[Remark]:
    atoms = {atom.label: atom for atom in result.atoms}
    for mutation in minimal.mutations:
        yield _change(atoms[mutation.label], mutation, "in the minimal model.")
    for verdict in minimal.verdicts:
        atom = atoms[verdict.label]
        text = f"{atom.label} ({atom.text}) stays. {VERDICT_WORDS[verdict.verdict]}"
        yield Remark(verdict.verdict, text, (atom,), verdict.run)
