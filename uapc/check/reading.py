"""Reads the JSON of a certificate, which is untrusted. docs/certificates.md has the format."""

import json
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from uapc.check import terms as t
from uapc.check.errors import Malformed, Refused
from uapc.check.mutation import Claim, Group
from uapc.check.rules.steps import Step
from uapc.check.wellformed import KINDS, require_typed

FORMAT, VERSION = "uapc certificate", 1
MAX_BYTES, MAX_SIZE, MAX_DEPTH = 200_000_000, 1_000_000, 100_000
_KINDS = {kind.__name__: kind for kind in KINDS}
_NUMERAL = re.compile(r"(-?[0-9]{1,40000})(?:/([1-9][0-9]{0,40000}))?")


@dataclass(frozen=True)
class Certificate:
    problem: t.Formula
    refutations: list[tuple[Any, Any]]
    cofactors: list[tuple[Any, Any, Any]]
    claims: list[tuple[Claim, list[list[tuple[int, Step]]]]]
    """Each with the steps of its cases."""


def _inexact(text: str) -> NoReturn:
    raise ValueError(f"{text[:20]} is no whole number")


class _Reader:
    def __init__(self) -> None:
        self.place = "the top level"
        self._nodes: list[Any] = []
        self._measures: dict[int, tuple[int, int]] = {}

    def value(self, raw: Any) -> Any:
        if type(raw) is not dict:
            return tuple(map(self.value, raw)) if type(raw) is list else raw
        if "node" in raw:  # only an earlier one, so there is no cycle
            if type(raw["node"]) is not int or not 0 <= raw["node"] < len(self._nodes):
                raise ValueError("it names a node that does not come before it")
            return self._nodes[raw["node"]]
        if not (numeral := _NUMERAL.fullmatch(raw["number"])):
            raise ValueError('a number is written like "-3" or "22/7", with at most 40,000 digits')
        return Fraction(Decimal(numeral[1])) / Fraction(Decimal(numeral[2] or 1))

    def members(self, raw: Any) -> dict[str, Any]:
        return {name: self.value(member) for name, member in raw.items()}

    def node(self, row: Any) -> None:
        fields = self.value(row[1:])
        self._nodes.append(node := _KINDS[row[0]](*fields))
        inner = [one for field in fields for one in (field if type(field) is tuple else [field])]
        measures = [self._measures.get(id(one), (0, 0)) for one in inner]
        # Rules walk formulas and programs as trees, but terms as graphs.
        size = 1 if isinstance(node, t.Term) else 1 + sum(size for size, _ in measures)
        depth = 1 + max((depth for _, depth in measures), default=0)
        if size > MAX_SIZE or depth > MAX_DEPTH:
            raise ValueError(f"it unfolds to over {MAX_SIZE:,} symbols or {MAX_DEPTH:,} levels")
        self._measures[id(node)] = size, depth

    def claim(self, raw: Any) -> tuple[Claim, list[list[tuple[int, Step]]]]:
        groups = tuple(Group(**self.members(group)) for group in raw["groups"])
        claim = Claim(self.value(raw["formula"]), groups, raw["smooth"])
        return claim, [[self.step(*row) for row in steps] for steps in raw["cases"]]

    def step(self, goal: Any, rule: Any, arguments: Any) -> tuple[int, Step]:
        require_typed((goal, rule), tuple[int, str])
        return goal, Step(rule, self.members(arguments))

    def each(self, document: Any, key: str, read: Any) -> list[Any]:
        self.place, found = key, []
        for index, raw in enumerate(document[key]):
            self.place = f"{key}[{index}]"
            found.append(read(raw))
        return found

    def certificate(self, document: Any) -> Certificate:
        if [document["format"], document["version"]] != [FORMAT, VERSION]:
            raise ValueError(f'only version {VERSION} of the format "{FORMAT}" can be read')
        self.each(document, "nodes", self.node)
        self.place = "problem"
        require_typed(problem := self.value(document["problem"]), t.Formula)

        def rows(key: str, *names: str) -> list[Any]:
            return self.each(document, key, lambda raw: self.value([raw[name] for name in names]))

        refutations = rows("refutations", "core", "evidence")
        cofactors = rows("cofactors", "member", "ideal", "by")
        claims = self.each(document, "claims", self.claim)
        return Certificate(problem, refutations, cofactors, claims)


def read(data: bytes) -> Certificate:
    if len(data) > MAX_BYTES:
        raise Malformed(f"a certificate has at most {MAX_BYTES:,} bytes")
    reader = _Reader()
    try:
        return reader.certificate(json.loads(data, parse_float=_inexact, parse_constant=_inexact))
    except (ValueError, Refused, RecursionError) as error:
        raise Malformed(f"this is no certificate: in {reader.place}: {error}") from None
    except (LookupError, TypeError, AttributeError):
        raise Malformed(f"this is no certificate: {reader.place} has the wrong shape") from None
