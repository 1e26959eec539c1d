"""Tactics and automation for ODEs.

A tactic takes an open goal and gives the goals that it leaves open, in KeYmaera X's order. When it
raises `Refused` it may leave steps behind, which the caller undoes.
"""

from uapc.ode.search.automation import cut_annotations, invariant, ode, prove_ode
from uapc.ode.steps.boundaries import barrier, darboux
from uapc.ode.steps.domain import diff_cut, diff_weaken
from uapc.ode.steps.ghosts import diff_ghost
from uapc.ode.steps.induction import diff_induction
from uapc.ode.steps.old_values import introduce_old, store
from uapc.ode.steps.solutions import solve, solve_for_script

__all__ = [
    "barrier",
    "cut_annotations",
    "darboux",
    "diff_cut",
    "diff_ghost",
    "diff_induction",
    "diff_weaken",
    "introduce_old",
    "invariant",
    "ode",
    "prove_ode",
    "solve",
    "solve_for_script",
    "store",
]
