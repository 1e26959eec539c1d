"""Writes accepted claims as the JSON of docs/certificates.md."""

from __future__ import annotations

import json
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from typing import Any

from uapc.certifying.ledger import Accepted
from uapc.check.functions import Solution
from uapc.check.mutation import Claim
from uapc.check.reading import FORMAT, VERSION
from uapc.check.terms import Formula, Meaning, Node

Rows = list[tuple[str, str]]
"""Rows of a certificate, each as the key of its list and its JSON."""
_LISTS = ("nodes", "refutations", "cofactors", "claims")


class Writer:
    """Gives the rows that each claim adds. Any number of whole claims make a certificate."""

    def __init__(self, problem: Formula) -> None:
        self._numbers: dict[object, int] = {}
        self._written: set[object] = set()
        self._rows: Rows = []
        self._add("problem", self._value(problem))

    def _add(self, key: str, row: Any) -> None:
        self._rows.append((key, json.dumps(row, separators=(",", ":"))))

    def _value(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return [self._value(item) for item in value]
        if isinstance(value, Fraction):
            top, bottom = map(Decimal, value.as_integer_ratio())  # str() limits an int's digits
            return {"number": f"{top}" if bottom == 1 else f"{top}/{bottom}"}
        if not isinstance(value, Node | Meaning):
            return value
        key = value, value.names if isinstance(value, Solution) else None  # == ignores those
        if key not in self._numbers:
            own = (f.name for f in fields(value) if f.init and not f.kw_only)
            row = [self._value(getattr(value, name)) for name in own if name != "invariants"]
            self._add("nodes", [type(value).__name__, *row])
            self._numbers[key] = len(self._numbers)
        return {"node": self._numbers[key]}

    def _once(self, key: str, identity: object, **row: Any) -> None:
        if (key, identity) not in self._written:
            self._written.add((key, identity))
            self._add(key, self._object(row))

    def _object(self, row: Any) -> dict[str, Any]:
        return {name: self._value(value) for name, value in row.items()}

    def rows(self, accepted: Accepted) -> Rows:
        claim: Claim = accepted.claim
        if claim in self._written:
            return []
        self._written.add(claim)
        for core, evidence in accepted.refutations.items():
            self._once("refutations", core, core=core, evidence=evidence)
        for (member, ideal), by in accepted.cofactors.items():
            self._once("cofactors", (member, ideal), member=member, ideal=ideal, by=by)
        row = {
            "formula": self._value(claim.formula),
            "groups": [self._object(vars(group)) for group in claim.groups],
            "smooth": claim.smooth,
            "cases": [
                [[goal, step.rule, self._object(step.arguments)] for goal, step in steps]
                for steps in accepted.cases
            ],
        }
        self._add("claims", row)
        rows, self._rows = self._rows, []
        return rows


def document(name: str, rows: Rows) -> str:
    """A certificate with one row to a line."""
    head = {"format": FORMAT, "version": VERSION, "entry": name}
    members = [f'"{key}": {json.dumps(value)}' for key, value in head.items()]
    members += [f'"problem": {text}' for key, text in rows if key == "problem"]
    for wanted in _LISTS:
        listed = ",".join(f"\n  {text}" for key, text in rows if key == wanted)
        members.append(f'"{wanted}": [{listed}\n]')
    return "{\n" + ",\n".join(members) + "\n}\n"
