"""The table of legacy tactics. Each takes the arguments and positions of its namesake."""

from __future__ import annotations

from collections.abc import Callable

from uapc.bellerophon.language.trees import Script, calls_any
from uapc.bellerophon.library.registry import Run

LEGACY: dict[str, Run] = {}


def legacy(names: str) -> Callable[[Run], Run]:
    """Enter a function under each of some names, which blanks separate."""

    def register(run: Run) -> Run:
        LEGACY.update(dict.fromkeys(names.split(), run))
        return run

    return register


def has_legacy_call(script: Script) -> bool:
    return calls_any(script, LEGACY)
