"""Tactics and automation for claims `<x'=f & Q>P`: some run of the ODE reaches P within Q.

The method is Tan and Platzer's. The goal P and the domain Q are refined, by claims about all runs,
until all that is asked is that the solution exists for long enough.
"""

from uapc.ode.liveness.assumed_boxes import unify
from uapc.ode.liveness.automation import prove_diamond
from uapc.ode.liveness.existence import global_existence
from uapc.ode.liveness.ghosts import add_ghosts, drop_bounded, drop_slow
from uapc.ode.liveness.progress import Progress, progress_at_rate, progress_at_some_rate
from uapc.ode.liveness.refinement import (
    as_claimed_diamond,
    closure_cut,
    refine_closed_domain,
    refine_domain,
    refine_goal,
)
from uapc.ode.liveness.staging import progress_in_stage

__all__ = [
    "Progress",
    "add_ghosts",
    "as_claimed_diamond",
    "closure_cut",
    "drop_bounded",
    "drop_slow",
    "global_existence",
    "progress_at_rate",
    "progress_at_some_rate",
    "progress_in_stage",
    "prove_diamond",
    "refine_closed_domain",
    "refine_domain",
    "refine_goal",
    "unify",
]
