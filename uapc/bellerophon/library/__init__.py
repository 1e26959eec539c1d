"""The tactics that a script can call. Importing a module enters its tactics in the table."""

from uapc.bellerophon.library import (
    automation,
    axioms,
    congruences,
    control,
    equations,
    functions,
    lemmas,
    liveness,
    odes,
    programs,
    sequents,
    simplifier,
    transformations,
)
from uapc.bellerophon.library.registry import TACTICS

__all__ = [
    "TACTICS",
    "automation",
    "axioms",
    "congruences",
    "control",
    "equations",
    "functions",
    "lemmas",
    "liveness",
    "odes",
    "programs",
    "sequents",
    "simplifier",
    "transformations",
]
