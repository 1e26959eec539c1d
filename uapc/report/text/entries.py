"""The text report of `analyze` and `prove`. It holds no times, so equal runs give equal text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from uapc.analysis.results import STATEMENT_KINDS, Finding, MutationSet
from uapc.report.grouping import needing_the_program, open_levels, split_undecided
from uapc.report.outcomes import (
    STATUS_WORDS,
    condition_words,
    incompleteness,
    proof_words,
    status_words,
    truth_words,
)
from uapc.report.result import EntryResult
from uapc.report.text.findings import audit_lines, note_lines, warning_lines, warnings_of
from uapc.report.text.margins import margin_lines
from uapc.report.text.minimal import minimal_lines
from uapc.report.text.proofs import countermodel_lines, reason_lines, sequent_lines
from uapc.report.text.runs import run_lines
from uapc.report.text.sets import set_lines
from uapc.report.text.style import Style, block, counted, table, with_commas
from uapc.syntax.source import printable


def render(results: Sequence[EntryResult], style: Style | None = None) -> str:
    style = style or Style()
    entries = ("".join(analysis_text(result, result.sets, style)) for result in results)
    return "\n".join(entries) + tally_text(results)


def analysis_text(result: EntryResult, sets: Iterable[MutationSet], style: Style) -> Iterator[str]:
    """The report of one entry in pieces. `sets` may wait for each; `result` is whole after it."""
    said: str | None = None
    warned: list[Finding] = []

    def new_warnings() -> Iterator[str]:
        """One about a set that is still being sought comes just before that set."""
        if new := [finding for finding in warnings_of(result) if finding not in warned]:
            warned.extend(new)
            yield "\n" + block(warning_lines(result, new, style))

    for index, _ in enumerate(sets):
        if not index:
            said = result.message or ""
            yield heading_text(result, style)
        yield from new_warnings()
        yield block(set_lines(result, index, style))
    if said is None:
        yield heading_text(result, style)
    elif late := (result.message or "").removeprefix(said).strip():
        yield "\n" + block(_message_lines(late[0].upper() + late[1:], ""))
    yield from new_warnings()
    if result.minimal is not None:
        yield block(minimal_lines(result, result.minimal, style))
    elif result.margins is not None:
        yield block(margin_lines(result.margins, result.together, style))
    elif result.has_proof or result.sets:
        for section in (
            _cautions,
            _bounds,
            _unmet,
            _coverage,
            _undecided,
            _summary,
            note_lines,
            audit_lines,
            _cross_check,
        ):
            if lines := list(section(result, style)):
                yield "\n" + block(lines)


def heading_text(result: EntryResult, style: Style) -> str:
    """The name, the verdict, and what stood in the way of a proof."""
    verdict = style.paint(status_words(result), "good" if result.proved else "bad")
    how = f" by {proof_words(result)}" if result.has_proof else ""
    where = printable(f"({result.entry.source.path}:{result.origin.line})")
    name = style.paint(printable(result.name), "bold")
    if len(f"{result.name}: {result.status}{how}  {where}") <= style.width or not how:
        lines = [f"{name}: {verdict}{how}  {style.paint(where, 'faint')}"]
    else:
        lines = [f"{name}: {verdict}  {style.paint(where, 'faint')}", f" {how}"]
    # Bad input is reported once, on standard error.
    if result.message and not result.input_error:
        lines += _message_lines(result.message, "  ")
    if result.assumed:
        lines += style.wrap(condition_words(result), "  ")
    for number, goal in enumerate(result.assumed, 1):
        lines += [f"  Assumed goal {number}:", *sequent_lines(goal, style)]
    if result.open_goal:
        lines += [f"  The goal that {proof_words(result)} left open:"]
        lines += sequent_lines(result.open_goal, style)
        lines += countermodel_lines(result.countermodel, style)
    if words := truth_words(result):
        lines += style.wrap(words, "  ")
    if result.counterexample:
        lines += run_lines(result.counterexample, style)
    return block(lines)


def _message_lines(message: str, indent: str) -> list[str]:
    return [indent + printable(line) for line in message.split("\n")]


def _cautions(result: EntryResult, style: Style) -> Iterator[str]:
    changed = {m.label for found in result.sets for m in found.mutations if not m.keeps_every_run}
    statements = [a.label for a in result.atoms if a.label in changed and a.kind in STATEMENT_KINDS]
    guards = [a.label for a in result.atoms if a.label in changed and a.guard]
    goals = [a.label for a in result.atoms if a.label in changed and a.kind == "goal"]
    if statements:
        yield from style.wrap(
            f"Removing or changing a statement ({', '.join(statements)}) makes a different model, "
            "not a more general one: it says only that the proof never used that statement. "
            "--keep-program leaves the statements alone.",
            "Note: ",
        )
    if guards:
        yield from style.wrap(
            f"Changing the condition of an if ({', '.join(guards)}) makes a different controller, "
            "which takes the other branch in some states. --keep if leaves the conditions alone.",
            "Note: ",
        )
    if goals:
        yield from style.wrap(
            f"Changing a part of the claim ({', '.join(goals)}) proves less than before.", "Note: "
        )


def _bounds(result: EntryResult, style: Style) -> Iterator[str]:
    texts = {atom.label: atom.text for atom in result.atoms}
    for index, bounds in sorted(result.bounds.items()):
        title = style.paint(f"Bounds with set {index + 1}", "bold")
        yield f"{title} (each holds on its own; two together may not):"
        rows = [
            (
                bound.label,
                texts[bound.label],
                f"can be {bound.text}",
                "exact for this proof" if bound.exact else "the best found",
            )
            for bound in bounds
            if bound.moved
        ]
        yield from table(rows, "    ")
        for exact, words in ((True, "At their limit: "), (False, "None looser found: ")):
            fixed = [b for b in bounds if not b.moved and b.exact == exact]
            if fixed:
                items = with_commas([f"{bound.label} {bound.text}" for bound in fixed])
                yield from style.fill(items, "    " + words)


def _unmet(result: EntryResult, style: Style) -> Iterator[str]:
    if result.unmet:
        yield style.paint("No set meets the requirements.", "bold")
    for reason in result.unmet:
        yield from reason_lines(reason, style)


def _changes_nothing(result: EntryResult) -> bool:
    return not any(found.mutations for found in result.sets)


def _coverage(result: EntryResult, style: Style) -> Iterator[str]:
    """How far the sets can be relied on, and whether they are all."""
    count, sentences = len(result.sets), []
    if count > 1:
        sentences += [
            "The sets are alternatives: take one, or any part of one, but do not mix them.",
            "The proof was checked again with each.",
        ]
    elif not _changes_nothing(result):
        sentences += ["The proof was checked again with these changes; any part of them works too."]
    if result.assumed and count:
        sentences += ["This is conditional on the assumed goals."]
    if not result.complete:
        sentences += [incompleteness(result)]
    elif not _changes_nothing(result):
        sentences += ["This proof allows no other set."]
    elif not count and not result.unmet:
        sentences += ["The rules and options in use leave no set."]
    if result.complete and result.stopped == "time":
        sentences += ["The time ran out after the sets, so what follows may be incomplete."]
    if sentences:
        yield from style.wrap(" ".join(sentences))


def _undecided(result: EntryResult, style: Style) -> Iterator[str]:
    texts = {atom.label: atom.text for atom in result.atoms}
    rows = []
    for level in open_levels(result):
        change = "might go" if level.level == "R" else f"might be {level.text}"
        first, others = level.nodes[:1], len(level.nodes) - 1
        where = "".join(f"step {node}" for node in first) + f" and {others:,} more" * (others > 0)
        rows.append((level.label, texts[level.label], change, where))
    if rows:
        yield style.paint("Z3 gave no answer on these:", "bold")
        yield from table(rows, "    ")


def _summary(result: EntryResult, style: Style) -> Iterator[str]:
    summary = result.summary
    if summary is None or len(summary.undecided) == len(result.atoms):
        return
    if result.complete and _changes_nothing(result):
        return
    atoms = {atom.label: atom for atom in result.atoms}
    claim = [label for label in summary.never if atoms[label].kind == "goal"]
    is_statement = needing_the_program(result).__contains__
    gone, unknown = split_undecided(result)
    rows: dict[str, Sequence[str]] = {
        "Can go in every set": sorted(summary.always, key=is_statement),
        "Can go in some sets": sorted(summary.sometimes, key=is_statement),
    }
    if gone:
        rows["Can go, in some or all sets"] = sorted(gone, key=is_statement)
    rows["Can go in no set"] = [label for label in summary.never if atoms[label].kind != "goal"]
    if summary.undecided:
        rows["Not decided"] = unknown
        rows = {title: labels for title, labels in rows.items() if labels}
    if claim:
        rows["Stays as the claim"] = claim
    for title, labels in rows.items():
        items = [f"{label} {atoms[label].text}" for label in labels]
        yield from style.fill(with_commas(items) or ["nothing"], f"{title + ': ':<21}")


def _cross_check(result: EntryResult, style: Style) -> Iterator[str]:
    if check := result.cross_check:
        total = counted(check.agree + check.no_answer + len(check.conflicts), "arithmetic goal")
        yield (
            f"Cross-check of {total}: cvc5 agrees on {check.agree:,}, gives no answer on "
            f"{check.no_answer:,}, and conflicts on {len(check.conflicts):,}."
        )


def tally_text(results: Sequence[EntryResult]) -> str:
    """The last line of a report on several entries."""
    if len(results) < 2:
        return ""
    counts = Counter(map(status_words, results))
    order = (*STATUS_WORDS.values(), "interrupted")
    text = ", ".join(f"{counts[words]:,} {words}" for words in order if counts[words])
    if any(result.sets for result in results):
        changing = sum(not _changes_nothing(result) for result in results)
        text += f". In {changing:,}, something can go or be weaker"
    if warned := sum(bool(warnings_of(result)) for result in results):
        text += f". {warned:,} {'has' if warned == 1 else 'have'} a warning"
    return f"\n{len(results):,} entries: {text}.\n"
