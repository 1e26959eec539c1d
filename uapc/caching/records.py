"""A record: what a worker reported in one stage, with the claims that the checker accepted then.

It is lines of JSON. The first is the `Head`, and each other is an event:

    ["claim", rows]                    rows of a certificate, which end with one claim
    ["assign", {field: value}]         as the methods of `Channel`, on the fields of `EntryResult`
    ["add", field, keys, item]
    ["note", text]
    [name, data]                       anything else that the stage wants to keep
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, get_args

from uapc.caching.places import Move, Spot, Words
from uapc.caching.values import decoded, encoded, field_types
from uapc.certifying.writing import document
from uapc.check.reading import Certificate, read
from uapc.report.result import EntryResult

CLAIM, REPORTS = "claim", ("assign", "add", "note")


class Effort(NamedTuple):
    """What some work was allowed."""

    seconds: float
    jobs: int


def _line(event: object) -> str:
    return json.dumps(event, separators=(",", ":"))


def head(effort: Effort, words: Words) -> str:
    return _line([effort, words.source.path, words.spots])


def _item_type(name: str, keys: Any) -> Any:
    """Of what `Channel.add` adds."""
    annotation = field_types(EntryResult)[name]
    for _ in range(2 if keys else 1):
        annotation = get_args(annotation)[-1]
    return annotation


def event(action: str, value: Any) -> str:
    types = field_types(EntryResult)
    if action == "assign":
        return _line([action, {name: encoded(item, types[name]) for name, item in value.items()}])
    if action == "add":
        name, keys, item = value
        return _line([action, name, keys, encoded(item, _item_type(name, keys))])
    return _line([action, value])


@dataclass
class Draft:
    """A record that is being written. A worker sends it in parts, so that it outlasts a kill."""

    key: str
    lines: list[str] = field(default_factory=list)

    def stop_at_time_limit(self, message: str) -> None:
        self.lines += event("assign", {"stopped": "time"}), event("note", message)

    def data(self) -> bytes:
        return "\n".join(self.lines).encode()


class Record:
    """What is wrong with the data shows as some exception, here or in a method."""

    def __init__(self, data: bytes, words: Words) -> None:
        self.data = data
        (effort, path, spots), *self.events = map(json.loads, data.split(b"\n"))
        self.effort = Effort(*effort)
        self.move = Move(path, [Spot(*spot) for spot in spots], words)

    def kept(self, name: str) -> Any:
        return next(event[1] for event in self.events if event[0] == name)

    @cached_property
    def was_cut_short(self) -> bool:
        assigned = (event[1] for event in self.events if event[0] == "assign")
        stops = [fields["stopped"] for fields in assigned if "stopped" in fields]
        return bool(stops) and stops[-1] in ("time", "undecided")

    def stands_for(self, effort: Effort) -> bool:
        """Whether more effort cannot be hoped for. Even finished work has parts with a limit."""
        fewer_jobs = self.was_cut_short and self.effort.jobs < effort.jobs
        return self.effort.seconds >= effort.seconds and not fewer_jobs

    def certificate(self) -> Certificate | None:
        rows = [row for event in self.events if event[0] == CLAIM for row in event[1]]
        return read(document("", rows).encode()) if rows else None

    def report(self, event: list[Any]) -> tuple[str, Any]:
        """The action and the value of one of the `REPORTS`."""
        action, types = event[0], field_types(EntryResult)
        if action == "assign":
            return action, {
                name: decoded(x, types[name], self.move) for name, x in event[1].items()
            }
        if action == "add":
            _, name, keys, item = event
            return action, (name, tuple(keys), decoded(item, _item_type(name, keys), self.move))
        return action, decoded(event[1], str, self.move)
