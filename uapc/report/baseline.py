"""An earlier JSON report, and what is new in a result against it.

Lines and labels shift with every edit, so a thing is known by its entry, its rule, and the kinds
and texts of its atoms. Copies count: a second dead `?x>5` beside a known one is new.
"""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from uapc.audit.results import AUDIT_KINDS, WARNING
from uapc.errors import InputError
from uapc.report.json_report import SCHEMA_VERSION, Json, entry_json
from uapc.report.remarks import CONDITIONAL, LOOSE_BOUND, NOT_PROVED, REMOVABLE, WEAKENABLE
from uapc.report.result import EntryResult
from uapc.syntax.source import printable

_CONTRADICTION, _UNUSED_HINT = "contradictory-assumptions", "unused-hint"
_HOW_TO_MAKE_ONE = "`uapc analyze --format json` writes one"

Content = tuple[tuple[str, str], ...]
"""The kind and the text of each of some atoms, sorted."""


class Item(NamedTuple):
    """Something that a report says about an entry."""

    rule: str
    """The kind of a finding, or another rule of SARIF, such as `removable`."""
    labels: tuple[str, ...]
    is_minor: bool = False


class _Described(NamedTuple):
    item: Item
    content: Content
    neighbours: Content
    """The atoms before and after. They only decide which of several copies is the new one."""


class _Known(NamedTuple):
    name: str
    file: str
    items: list[_Described]


class Baseline:
    def __init__(self, report: Json) -> None:
        self._entries = [
            _Known(entry["name"], os.path.realpath(entry["file"]), list(_described(entry)))
            for entry in report["entries"]
        ]

    def new_in(self, results: Iterable[EntryResult]) -> list[list[Item]]:
        """For each result, what the baseline does not have."""
        results = list(results)
        pairs = zip(results, self._counterparts(results), strict=True)
        return [_new(entry_json(result), known) for result, known in pairs]

    def _counterparts(self, results: Sequence[EntryResult]) -> list[list[_Described]]:
        """An entry is that of its name in its file. Failing that, the file may have moved."""
        free = list(self._entries)
        found: dict[int, list[_Described]] = {}
        for anywhere in (False, True):
            for index, result in enumerate(results):
                if index in found:
                    continue
                file = os.path.realpath(result.entry.source.path)
                named = [x for x in free if x.name == result.name and (anywhere or x.file == file)]
                if named:
                    entry = entry_json(result)
                    free.remove(best := min(named, key=lambda x: len(_new(entry, x.items))))
                    found[index] = best.items
        return [found.get(index, []) for index in range(len(results))]


def load_baseline(path: str | os.PathLike[str]) -> Baseline:
    """Read a report of `uapc analyze --format json`."""
    name = printable(os.fspath(path))
    try:
        with open(path, "rb") as file:
            report = json.load(file)
        if report["schema"] == SCHEMA_VERSION:
            return Baseline(report)
    except OSError as error:
        raise InputError(f"cannot read the baseline: {error.strerror}", name) from None
    except json.JSONDecodeError as error:
        message = f"the baseline is not JSON; {_HOW_TO_MAKE_ONE}"
        raise InputError(message, name, error.lineno, error.colno) from None
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        pass
    raise InputError(f"the baseline is no report of schema 1; {_HOW_TO_MAKE_ONE}", name)


def _removable(entry: Json) -> list[str]:
    """The summary also knows of the sets beyond `--limit`."""
    summary = entry["summary"] or {"always": (), "sometimes": ()}
    gone = {*_changed(entry, "R"), *summary["always"], *summary["sometimes"]}
    return [atom["label"] for atom in entry["atoms"] if atom["label"] in gone]


def _changed(entry: Json, level: str) -> set[str]:
    sets = [*entry["sets"], *filter(None, [entry.get("minimal")])]
    return {m["label"] for found in sets for m in found["mutations"] if m["level"] == level}


def _items(entry: Json) -> Iterator[Item]:
    if entry["status"] in ("unproved", "unsupported", "timeout"):
        yield Item(NOT_PROVED, ())
    if entry.get("assumed"):
        yield Item(CONDITIONAL, ())
    for finding in entry["findings"]:
        # A note of the audit fails nothing, and must not make a later warning look old.
        is_minor = finding["kind"] in AUDIT_KINDS and finding.get("severity") != WARNING
        yield Item(finding["kind"], tuple(finding["labels"]), is_minor)
    gone = _removable(entry)
    yield from (Item(REMOVABLE, (label,)) for label in gone)
    yield from (Item(WEAKENABLE, (x,)) for x in sorted(_changed(entry, "G").difference(gone)))
    moved = {b["label"] for found in entry["sets"] for b in found.get("bounds", ()) if b["moved"]}
    yield from (Item(LOOSE_BOUND, (label,)) for label in sorted(moved))
    for verdict in entry.get("minimal", {}).get("verdicts", ()):
        yield Item(verdict["verdict"], (verdict["label"],))


def _described(entry: Json) -> Iterator[_Described]:
    atoms = [*entry["atoms"], *entry["hints"]]
    index_of = {atom["label"]: index for index, atom in enumerate(atoms)}

    def content(indices: Iterable[int]) -> Content:
        chosen = (atoms[index] for index in indices if 0 <= index < len(atoms))
        return tuple(sorted((str(atom["kind"]), str(atom["text"])) for atom in chosen))

    for item in _items(entry):
        groups = [[index_of[label] for label in item.labels]]
        if item.rule == _UNUSED_HINT:
            # Each written hint counts alone and once, so that mending a part makes nothing new.
            places = {(atoms[i]["line"], atoms[i]["column"]): [i] for i in groups[0]}
            groups = list(places.values())
        for group in groups:
            around = (index + step for index in group for step in (-1, 1))
            yield _Described(item, content(group), content(around))


def _new(entry: Json, known: Sequence[_Described]) -> list[Item]:
    left = list(_described(entry))
    unused = list(known)
    assumed = Counter((atom["kind"], atom["text"]) for atom in entry["atoms"])

    def same(now: _Described, then: _Described) -> bool:
        is_worse = then.item.is_minor and not now.item.is_minor
        return (now.item.rule, now.content) == (then.item.rule, then.content) and not is_worse

    def in_place(now: _Described, then: _Described) -> bool:
        return same(now, then) and now.neighbours == then.neighbours

    def implied(now: _Described, then: _Described) -> bool:
        rules = now.item.rule, then.item.rule
        if rules == (_CONTRADICTION, _CONTRADICTION):
            # Only one clash is reported, and which one depends on the order of the assumptions.
            return Counter(then.content) <= assumed
        return rules == (WEAKENABLE, REMOVABLE) and now.content == then.content

    for matches in (in_place, same, implied):
        for now in list(left):
            if then := next((then for then in unused if matches(now, then)), None):
                left.remove(now)
                unused.remove(then)
    return list(dict.fromkeys(now.item for now in left))
