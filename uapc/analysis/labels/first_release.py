"""What every copy of `rules/` lists, from the first release on. These lists never grow."""

_RULES = """
    abstract all_right and_intro and_left and_right assign assign_any assign_equation
    assign_quantified axiom barrier chain_rule close_axiom close_false close_id close_true
    cohide commute_equiv congruence converge cut cut_left cut_right darboux dc dg di
    differential_effect differentiate differentiate_formula dr drop_equation dw equal_contexts
    equal_terms equiv_left equiv_right equivify exchange exists_left generalize ghost hide
    imply_intro imply_left imply_right instantiate lie_invariant loop monotone not_left
    not_right ode_ghost or_left or_right pad qe rename rename_bound rotate solve
    uniform_substitution unpack_domain use_equation vacuous
"""
FIRST_RULES = frozenset(_RULES.split())
FIRST_LEVELS = frozenset({"ge", "le"})
