% The axioms. A step that uses one inside a formula is CER or CEL with the axiom as second premise.

#defined substitutes/2.
#defined postcondition/2.

% The axioms that are patterns: [?], [;], [∪], [*], ⟨·⟩, K, I, V, ∀→, V∀, ∃, DW, DI and DC. They
% allow R on everything, and fuse what they match twice, as side_conditions.lp says.
rule(axiom; close_axiom).

% DC also pins its postcondition in the paper's calculi.
bounds(step(N),L,id) :- postcondition(N,L), paper.

% [:=], [:*], [′] and DS; DE; DG; and their other forms.
rule(assign; assign_equation; assign_quantified; assign_any; vacuous; pad; name_choice).
rule(solve; differential_effect; ode_ghost; drop_equation; rotate).

% [:=]₁ and [:*]₁: the paper's calculi pin a statement whose value is used. So they do with an
% assignment that becomes an equation, and with an equation that feeds another or is part of a Lie
% derivative. [:=]₂ and [:*]₂ leave an unused statement at R. In tight, the leaves decide.
bounds(step(N),L,id) :- substitutes(N,L), paper.

% c′, x′, +′, −′, ·′, /′ and ∘′, and the derivative of a formula.
rule(differentiate; differentiate_formula; chain_rule).
