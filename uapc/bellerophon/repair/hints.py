"""The invariants, cuts and ghosts that a script names, whether or not it runs."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields
from typing import Any

from uapc.auto.automation import Hints
from uapc.bellerophon.language.parser import readable_calls
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Call
from uapc.check.terms import ZERO, Cmp, conjuncts
from uapc.errors import InputError
from uapc.syntax.archive import Script

_FORMULAS = {
    "invariants": ("loop", "loopRule"),
    "cuts": ("dC", "diffCut", "diffInvariant", "dR", "compatCut", "gEx"),
    "targets": ("kDomainDiamond",),
    "lemmas": ("cut", "cutR", "cutL", "cutLR"),
}


def hints_of(script: Script, reader: Reader) -> Hints:
    return hints_in(readable_calls(script.text, script.offset), reader)


def hints_in(calls: Iterable[Call], reader: Reader) -> Hints:
    found: dict[str, list[Any]] = {field.name: [] for field in fields(Hints)}
    for call in (call for call in calls if call.strings):
        with suppress(InputError):
            first, *rest = call.strings
            for kind, names in _FORMULAS.items():
                if call.name in names:
                    found[kind] += reader.formulas(first)
            if call.name in ("dG", "diffGhost"):
                post = reader.formula(rest[0]) if rest else None
                found["ghosts"] += [(equation, post) for equation in reader.equations(first)]
            elif call.name == "con" and rest:
                found["variants"].append((reader.variable(first), reader.formula(rest[0])))
            elif call.name == "dV":
                found["rates"].append(reader.term(first))
            elif call.name == "DV" and len(rest) == 2:
                # The dV of some early archives: an invariant, a term to make positive, its rate.
                found["cuts"] += conjuncts(reader.formula(first))
                found["targets"].append(Cmp(">=", reader.term(rest[0]), ZERO))
                found["rates"].append(reader.term(rest[1]))
            elif call.name in ("existsR", "allL"):
                found["witnesses"].append(reader.term(call.strings[-1]))
    return Hints(**{kind: tuple(dict.fromkeys(items)) for kind, items in found.items()})
