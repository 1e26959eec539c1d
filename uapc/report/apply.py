"""A released import path for `uapc.editing`."""

from uapc.editing import Revision, apply_all, diff, revise

__all__ = ["Revision", "apply_all", "diff", "revise"]
