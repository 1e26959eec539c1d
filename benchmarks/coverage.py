"""Counts the entries of each archive in a folder that are proved and analysed."""

from __future__ import annotations

import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.arguments import count, seconds
from benchmarks.hardware import describe_machine
from benchmarks.markdown import plain, table
from benchmarks.models import archives_in, name_within
from uapc.analysis.results import Atom
from uapc.api import Entry, EntryResult, InputError, analyze_all, load, render
from uapc.api.file_names import entry_file_names
from uapc.syntax.source import printable

_REASON_LENGTH = 200
_DEFINITIONS = """\
- **errors**: the status is `error` or `unsupported`.
- **analysed**: proved, with at least one certified set. The next six columns count among these.
- **as written**: one of the entry's Tactic blocks ran, with no step skipped or replaced. It may
  just call `auto`.
- **legacy**: one ran like that only with the tactics of uapc's first release.
- **repaired**: a part of one ran. The other entries were proved by `auto`, alone or with hints.
- **complete**: every optimal set was found and certified.
- **over-specified**: some certified set removes an assumption, a test or a domain constraint.
  Weakening one, or changing only statements and the conditions of `if`, does not count.
- **any change**: some certified set removes or weakens an atom of any kind.
- **conditional**: not analysed, but it gets a set under `--assume-arithmetic`."""


def is_analysed(result: EntryResult) -> bool:
    return result.proved and any(found.certified for found in result.sets)


def is_over_specified(result: EntryResult) -> bool:
    assumed = {a.label for a in result.atoms if a.is_assumed}
    return any(m.level == "R" and m.label in assumed for s in result.sets for m in s.mutations)


def _going(result: EntryResult, counts: Callable[[Atom], bool]) -> int:
    """How many of some atoms a certified set removes."""
    gone = {m.label for s in result.sets if s.certified for m in s.mutations if m.level == "R"}
    return sum(atom.label in gone and counts(atom) for atom in result.atoms)


_SORTS: dict[str, Callable[[Atom], bool]] = {
    "negated": lambda atom: atom.dual and not atom.guard,
    "in an if": lambda atom: atom.guard,
    "others": lambda atom: not (atom.dual or atom.guard) and atom.kind != "goal",
}


def _atoms_that_go(outcomes: Sequence[Outcome]) -> list[str]:
    analysed = [outcome.result for outcome in outcomes if is_analysed(outcome.result)]
    return [
        f"{sum(_going(result, counts) for result in analysed)} of "
        f"{sum(counts(atom) for result in analysed for atom in result.atoms if atom.options)}"
        for counts in _SORTS.values()
    ]


_AMONG_ANALYSED: dict[str, Callable[[EntryResult], bool]] = {
    "as written": lambda result: result.script == "as-written" and not result.legacy,
    "legacy": lambda result: result.legacy,
    "repaired": lambda result: result.script == "repaired",
    "complete": lambda result: result.complete,
    "over-specified": is_over_specified,
    "any change": lambda result: any(found.mutations for found in result.sets),
}


@dataclass
class Outcome:
    result: EntryResult
    assuming: EntryResult | None = None
    """That of a second try, with assumed arithmetic, for a miss that has a script."""

    @property
    def conditional(self) -> bool:
        return self.assuming is not None and bool(self.assuming.sets)


def _counts(outcomes: Sequence[Outcome]) -> list[int]:
    results = [outcome.result for outcome in outcomes]
    analysed = [result for result in results if is_analysed(result)]
    errors = sum(result.status in ("error", "unsupported") for result in results)
    further = (sum(map(holds, analysed)) for holds in _AMONG_ANALYSED.values())
    conditional = sum(outcome.conditional for outcome in outcomes)
    return [len(results), errors, len(analysed), *further, conditional]


def _cause(outcome: Outcome) -> str:
    result = outcome.result
    if result.proved:
        cause = "Z3 gave no answer" if result.stopped == "undecided" else result.stopped
        return f"the analysis ended without a certified set ({cause})"
    if result.counterexample is not None:
        return "the model is wrong: a checked run breaks its claim"
    if outcome.assuming is not None and outcome.conditional and outcome.assuming.assumed:
        return f"Z3 has no answer on {len(outcome.assuming.assumed)} of its arithmetic goals"
    text = "; ".join((result.message or result.status).splitlines())
    text = text.replace(f"{result.entry.source.path}:", "")
    return plain(text if len(text) <= _REASON_LENGTH else text[:_REASON_LENGTH] + "…")


def report(archives: Mapping[Path, Sequence[Outcome]]) -> Iterator[str]:
    groups = {plain(str(path)): list(outcomes) for path, outcomes in archives.items()}
    for path, outcomes in archives.items():
        if len(path.parts) > 1:
            groups.setdefault(f"all of {plain(path.parts[0])}", []).extend(outcomes)
    groups["all"] = [outcome for outcomes in archives.values() for outcome in outcomes]
    header = ["archive", "entries", "errors", "analysed", *_AMONG_ANALYSED, "conditional"]
    yield table(header, ([name, *_counts(outcomes)] for name, outcomes in groups.items()))
    yield _DEFINITIONS
    yield "The atoms of the analysed entries that some certified set removes:"
    yield table(
        ["archive", *_SORTS], ([name, *_atoms_that_go(one)] for name, one in groups.items())
    )
    for path, outcomes in archives.items():
        if misses := [outcome for outcome in outcomes if not is_analysed(outcome.result)]:
            yield f"Misses in {plain(str(path))}:"
            yield table(
                ["entry", "status", "cause"],
                ([plain(miss.result.name), miss.result.status, _cause(miss)] for miss in misses),
            )


def _analysed(entries: Sequence[Entry], options: Namespace, **more: Any) -> Iterator[EntryResult]:
    results = analyze_all(entries, jobs=options.jobs, timeout=options.timeout, **more)
    for number, result in enumerate(results, 1):
        print(
            printable(f"{number}/{len(entries)}  {result.name}: {result.status}"), file=sys.stderr
        )
        yield result


def _save_certificates(results: Sequence[EntryResult], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    names = entry_file_names([result.entry for result in results], ".json", between="--")
    for name, result in zip(names, results, strict=True):
        if text := result.certificate:
            (folder / name).write_text(text)


def _outcomes(options: Namespace) -> tuple[dict[Path, list[Outcome]], int]:
    """The outcomes by archive, and the number of archives that could not be read."""
    paths, entries, unreadable = [], list[Entry](), 0
    for path in archives_in(options.folder):
        try:
            found = load(path).entries
        except InputError as error:
            print(f"Left out: {error}\n")
            unreadable += 1
            continue
        entries += found
        paths += [name_within(options.folder, path)] * len(found)
    lemmas = entries if options.lemmas else []
    keep = options.certificates is not None
    first = _analysed(entries, options, limit=None, lemmas=lemmas, certificate=keep)
    outcomes = list(map(Outcome, first))
    if keep:
        _save_certificates([outcome.result for outcome in outcomes], options.certificates)
    misses = [
        outcome
        for outcome in outcomes
        if options.conditional
        and outcome.result.status in ("unproved", "timeout")
        and outcome.result.entry.tactics
        and outcome.result.counterexample is None
    ]
    again = [miss.result.entry for miss in misses]
    results = _analysed(again, options, limit=1, lemmas=lemmas, assume_arithmetic=True)
    for miss, result in zip(misses, results, strict=True):
        miss.assuming = result
    archives: dict[Path, list[Outcome]] = {}
    for path, outcome in zip(paths, outcomes, strict=True):
        archives.setdefault(path, []).append(outcome)
    return archives, unreadable


def _parser() -> ArgumentParser:
    parser = ArgumentParser("python -m benchmarks.coverage", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("--timeout", type=seconds, default=60.0, help="per entry (60 s)")
    add("--jobs", type=count, default=1, help="entries at a time (1)")
    add("--conditional", action="store_true", help="try each miss again with assumed arithmetic")
    add("--lemmas", action="store_true", help="look for lemmas in every archive of the folder")
    add("--json", type=Path, metavar="FILE", help="also write the results as `analyze` does")
    add("--certificates", type=Path, metavar="DIR", help="also write the certificates")
    return parser


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if an entry ends in `error`, or an archive cannot be read."""
    parser = _parser()
    options, start = parser.parse_args(arguments), time.monotonic()
    try:
        archives, unreadable = _outcomes(options)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    circumstances = (
        f"With --timeout {options.timeout:g} --jobs {options.jobs} this took "
        f"{time.monotonic() - start:.0f} s on {describe_machine()}."
    )
    print(*report(archives), circumstances, sep="\n\n")
    results = [outcome.result for outcomes in archives.values() for outcome in outcomes]
    if options.json:
        options.json.write_text(render(results, "json"))
    return int(bool(unreadable) or any(result.status == "error" for result in results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
