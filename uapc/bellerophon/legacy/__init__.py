"""The *legacy* tactics: those of the first release that leave other goals than KeYmaera X's do.

A script that was written for those goals quotes their names and counts their positions. So a script
that does not run as written is tried once with these in place of the tactics of the same name.
"""

from uapc.bellerophon.legacy import odes, programs, sequents, simplifier
from uapc.bellerophon.legacy.registry import LEGACY, has_legacy_call

__all__ = ["LEGACY", "has_legacy_call", "odes", "programs", "sequents", "simplifier"]
