"""One question to a fresh Z3. The same question gets the same answer, unless time runs out."""

from types import MappingProxyType
from typing import NamedTuple

_NLSAT = ("tseitin-cnf", "nlsat")
_SOLVE_EQUATIONS = ("propagate-values", "solve-eqs")
_TACTICS = {
    "smt": (),
    "nlsat": _NLSAT,
    "solve-eqs nlsat": (*_SOLVE_EQUATIONS, *_NLSAT),
    "solve-eqs qfnra-nlsat": (*_SOLVE_EQUATIONS, "qfnra-nlsat"),
    "fm smt": ("fm", "smt"),
    "nlqsat": ("nlqsat",),
    "qe smt": ("qe-light", "qe", "smt"),
}
TACTICS = MappingProxyType(_TACTICS)
"""Z3's tactics for each name that evidence may give. They run after its `simplify`."""
ORDERS = range(12)
"""Below 6, one of nlsat's ways to order the variables. From there on, the seed of a shuffle."""
_MEGABYTES = 2048
bytes(30_000_000)  # once glibc has freed so much, it reuses a context's memory: 1 ms instead of 10


class Procedure(NamedTuple):
    tactic: str = "smt"
    order: int = 0
    classic: bool = False
    """Whether nlsat takes its older projection."""


def ask(script: str, procedure: Procedure, seconds: float, steps: int = 0) -> str:
    """`unsat`, `sat` or `unknown`. With `steps`, Z3's own count of its work is limited too."""
    import z3

    tactics, order = TACTICS[procedure.tactic], procedure.order
    options = {"timeout": int(min(max(seconds * 1000, 1), 2**31)), "max_memory": _MEGABYTES}
    if "nlsat" in procedure.tactic:
        shuffled = {"shuffle_vars": True, "reorder": False, "seed": order - 5}
        options |= shuffled if order > 5 else {"variable_ordering_strategy": order}
        options["lws"] = not procedure.classic
    if procedure.tactic == "solve-eqs nlsat":
        options["theory_solver"] = False  # it would solve w*r=v by a division
    context = z3.Context()
    try:
        if tactics:
            solver = z3.Then("simplify", *tactics, ctx=context).solver()
        else:
            solver = z3.SimpleSolver(ctx=context)
        solver.set(ctrl_c=False, rlimit=steps, **options)  # Z3 would swallow a Ctrl-C
        solver.from_string(script)
        return str(solver.check())
    except z3.Z3Exception:
        return "unknown"
