% The proof rules. step(N) is the set that step N merges with the outputs of its premises.
%
% Most rules demand nothing themselves: they pass on the merge of their premises. A label that a
% premise no longer mentions, after weakening or where context is dropped, is left at R.

#defined step/2.
#defined premise/3.

% ∧R, ∧L, ∨R, ∨L, ¬R, ¬L, →R, →L, ↔R, ↔L, and the inverses of →R and ∧L.
rule(and_right; and_left; or_right; or_left; not_right; not_left).
rule(imply_right; imply_left; equiv_right; equiv_left; imply_intro; and_intro).

% WR and WL; the derived WR, WL and WLR; PR and PL; ↔cR and ↔cL; →2↔.
rule(hide; cohide; exchange; commute_equiv; equivify).

% ∀R and ∃L; ∀L and ∃R; UR; BRR and BRL. What they rename is in side_conditions.lp.
rule(all_right; exists_left; instantiate; rename; rename_bound).

% GVR, and its form that quantifies over what the program writes.
rule(generalize; abstract).

% dW, dI, and the rules that show invariance in other ways.
rule(dw; unpack_domain; di; darboux; barrier; lie_invariant).

% CQR and CQL; CTR and CTL; and rewriting by an assumption. Each relies on its equation.
rule(equal_terms; equal_contexts; use_equation).

% iG, dG and US bring in atoms that always get fresh labels.
rule(ghost; dg; uniform_substitution).

% cut, cutR, cutL, loop, con, MR and ML, CER and CEL, dC and dR label their hints by φ.
uses_phi(cut; cut_right; cut_left; loop; converge; monotone; congruence; dc; dr).
rule(R) :- uses_phi(R).

% Liveness of ODEs: K⟨&⟩, DR⟨⟩ and the cut of a box label their hints by φ. Ghosts get fresh labels.
uses_phi(refine_goal; refine_domain; cut_box).
rule(use_box; closure_cut; drop_ghosts; add_ghosts).

% Of a rule that is not listed nothing is known, so it pins everything.
bounds(step(N),L,id) :- step(N,R), not rule(R), label(L).
