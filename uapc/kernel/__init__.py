"""Proofs as the search builds them: by the rules of `uapc.check`, and rules derived from those.

Calling a rule gives a `Step`, and `Goal.apply` checks it:

>>> from uapc import kernel
>>> from uapc.syntax.parser import parse_formula
>>> root = kernel.Goal(kernel.Sequent((), (parse_formula("x>0 -> [x:=x+1;]x>0"),)))
>>> (goal,) = root.apply(kernel.assign(1, (1,)))
>>> print(goal.sequent)
==> x>0 -> x+1>0
>>> goal.apply(kernel.qe())
()
>>> len(root.proof().nodes)
2
"""

from uapc.check.errors import Refused
from uapc.check.rules.axioms import AXIOMS, axiom, close_axiom
from uapc.check.rules.congruence import (
    congruence,
    equal_contexts,
    equal_terms,
    monotone,
    use_equation,
)
from uapc.check.rules.differentials import LAWS, chain_rule, differentiate, differentiate_formula
from uapc.check.rules.invariants import lie_invariant
from uapc.check.rules.liveness import closure_cut, drop_ghosts
from uapc.check.rules.odes import (
    barrier,
    darboux,
    dc,
    dg,
    di,
    differential_effect,
    drop_equation,
    ode_ghost,
    rotate,
    unpack_domain,
)
from uapc.check.rules.programs import (
    abstract,
    assign,
    assign_any,
    assign_equation,
    assign_quantified,
    converge,
    ghost,
    loop,
    name_choice,
    pad,
)
from uapc.check.rules.propositional import (
    and_intro,
    and_left,
    and_right,
    assume_arithmetic,
    close_false,
    close_id,
    close_true,
    cohide,
    cut,
    equiv_left,
    equiv_right,
    hide,
    imply_left,
    imply_right,
    not_left,
    not_right,
    or_left,
    or_right,
    qe,
)
from uapc.check.rules.quantifiers import (
    all_right,
    exists_left,
    instantiate,
    rename,
    rename_bound,
    vacuous,
)
from uapc.check.rules.sequent import Sequent
from uapc.check.rules.solutions import solve
from uapc.check.rules.steps import Step
from uapc.check.rules.uniform import uniform_substitution
from uapc.kernel.derived.liveness import add_ghosts, cut_box, refine_domain, refine_goal, use_box
from uapc.kernel.derived.modal import dr, dw, generalize
from uapc.kernel.derived.propositional import (
    commute_equiv,
    cut_left,
    cut_right,
    equivify,
    exchange,
    imply_intro,
)
from uapc.kernel.operations import NotValid
from uapc.kernel.proof import AnyProof, ConditionalProof, Goal, Inference, Proof, rerun
from uapc.kernel.solving_order import solution_order
from uapc.kernel.table import rule_names

__all__ = [
    "AXIOMS",
    "LAWS",
    "AnyProof",
    "ConditionalProof",
    "Goal",
    "Inference",
    "NotValid",
    "Proof",
    "Refused",
    "Sequent",
    "Step",
    "abstract",
    "add_ghosts",
    "all_right",
    "and_intro",
    "and_left",
    "and_right",
    "assign",
    "assign_any",
    "assign_equation",
    "assign_quantified",
    "assume_arithmetic",
    "axiom",
    "barrier",
    "chain_rule",
    "close_axiom",
    "close_false",
    "close_id",
    "close_true",
    "closure_cut",
    "cohide",
    "commute_equiv",
    "congruence",
    "converge",
    "cut",
    "cut_box",
    "cut_left",
    "cut_right",
    "darboux",
    "dc",
    "dg",
    "di",
    "differential_effect",
    "differentiate",
    "differentiate_formula",
    "dr",
    "drop_equation",
    "drop_ghosts",
    "dw",
    "equal_contexts",
    "equal_terms",
    "equiv_left",
    "equiv_right",
    "equivify",
    "exchange",
    "exists_left",
    "generalize",
    "ghost",
    "hide",
    "imply_intro",
    "imply_left",
    "imply_right",
    "instantiate",
    "lie_invariant",
    "loop",
    "monotone",
    "name_choice",
    "not_left",
    "not_right",
    "ode_ghost",
    "or_left",
    "or_right",
    "pad",
    "qe",
    "refine_domain",
    "refine_goal",
    "rename",
    "rename_bound",
    "rerun",
    "rotate",
    "rule_names",
    "solution_order",
    "solve",
    "uniform_substitution",
    "unpack_domain",
    "use_box",
    "use_equation",
    "vacuous",
]
