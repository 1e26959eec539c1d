"""Edited models: a certified instance, written into the text of the user's file."""

from uapc.editing.diffs import diff
from uapc.editing.revision import Revision, apply_all, revise

__all__ = ["Revision", "apply_all", "diff", "revise"]
