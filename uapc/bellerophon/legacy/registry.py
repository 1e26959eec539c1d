"""The table of legacy tactics. Each takes the arguments and positions of its namesake."""

from __future__ import annotations

from collections.abc import Callable

from uapc.bellerophon.language.trees import Call, Script, parts_of
from uapc.bellerophon.library.registry import Results, Use

Run = Callable[[Use], Results]

LEGACY: dict[str, Run] = {}


def legacy(names: str) -> Callable[[Run], Run]:
    """Enter a function under each of some names, which blanks separate."""

    def register(run: Run) -> Run:
        LEGACY.update(dict.fromkeys(names.split(), run))
        return run

    return register


def has_legacy_call(script: Script) -> bool:
    if isinstance(script, Call):
        return script.name in LEGACY
    return any(map(has_legacy_call, parts_of(script)))
