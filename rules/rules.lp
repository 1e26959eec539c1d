% The proof rules, in the paper's order. step(N) is the set that step N merges with the outputs of
% its premises. side_conditions.lp says what avoids, keeps_text, smooth and the like come to.
%
% Most rules demand nothing themselves: they pass on the merge of their premises. A label that a
% premise no longer mentions, after weakening or where context is dropped, is left at R. A derived
% rule has the places of the rules that it is made of: GVR and dW have those of MR.

#defined step/2.
#defined premise/3.
#defined renames/2.

% ∧R, ∧L, ∨R, ∨L, ¬R, ¬L, →R, →L, ↔R, ↔L, and the inverses of →R and ∧L.
rule(and_right; and_left; or_right; or_left; not_right; not_left;
     imply_right; imply_left; equiv_right; equiv_left; imply_intro; and_intro).

% WR and WL; the derived WR, WL and WLR; PR and PL; ↔cR and ↔cL; →2↔.
rule(hide; cohide; exchange; commute_equiv; equivify).

% ∀R and ∃L: x is not free in Γ or Δ. ∀L and ∃R substitute, as [:=] in axioms.lp does.
rule(all_right; exists_left; instantiate).
avoids(P,"in the context, since it binds that variable") :-
    place(P,_,(all_right; exists_left; assign_equation),context).

% They, and any other rule that brings in a variable, need it to be new.
avoids(P,"in the goal, since it takes that for a new variable") :- place(P,_,_,new).

% cut, cutR, cutL, loop, con, MR and ML, CER and CEL, dC and dR label their hints by φ.
% So do K⟨&⟩, DR⟨⟩ and the cut of a box, for the liveness of ODEs.
uses_phi(cut; cut_right; cut_left; loop; converge; monotone; congruence; dc; dr;
         refine_goal; refine_domain; cut_box).
rule(R) :- uses_phi(R).

% loop and con keep Γ_const and Δ_const.
avoids(P,"in the context that it keeps, since the loop writes it") :-
    place(P,_,(loop; converge),context).

% MR, ML and GVR keep them too. GV quantifies over what the program writes instead.
rule(generalize; abstract).
avoids(P,"in the context that it keeps, since the program writes it") :-
    place(P,_,monotone,context).
avoids(P,"in the postcondition, since the program writes it") :- place(P,_,abstract,scope).

% iG: y is not free in p. Its atoms, like those of dG and US, always get fresh labels.
rule(ghost).
avoids(P,"in the formula, since it takes that for a ghost") :- place(P,_,ghost,scope).

% CQR and CQL, CTR and CTL, and rewriting by an assumption rely on their equation.
rule(equal_terms; equal_contexts; use_equation).
keeps_text(P,"rewrites with that equation") :-
    place(P,_,(equal_terms; equal_contexts; use_equation),text).

% Without a statement, the term that CQR replaces could turn up in other places.
keeps_atoms(P,"would find its term in what the removal leaves") :- place(P,_,_,rewritten_write).
keeps_flows(P,"rewrites under a binder in a formula that it gave a value to") :-
    place(P,_,_,rewritten_under_binder).

% CTR goes by the shape of c(e)=c(k).
keeps_flows(P,"compares terms that it gave a value to") :- place(P,_,equal_contexts,formula).

% US: σ brings in no variable where it is bound, and keeps an atom in which it replaces a function.
rule(uniform_substitution).
avoids(P,"in what it substitutes, since it is bound there") :-
    place(P,_,uniform_substitution,scope).
keeps_text(P,"substitutes in its exact text") :- place(P,_,uniform_substitution,text).

% UR, BRR and BRL. Removing a write frees its variable, so the paper's calculi pin one that any
% rule renames. tight follows the freed variable, and has a clash only where that does harm.
rule(rename; rename_bound).
pins(N,L,"renames the variable that it writes") :- renames(N,L), paper.
avoids(P,"in the postcondition, since it would be renamed too") :- place(P,_,rename_bound,scope).

% dI, and the other rules for ODEs, keep Γ_const and Δ_const, and take no differential symbols.
rule(di; darboux; barrier; lie_invariant; dw; unpack_domain; dg).
avoids(P,"in the context that it keeps, since the ODE changes it") :-
    place(P,_,(di; darboux; barrier; lie_invariant; dg; drop_ghosts),context).
avoids(P,"there, since it is a differential symbol") :- place(P,_,_,primes).

% They differentiate the postcondition, and the closure rule needs it continuous.
smooth(P) :- place(P,_,(di; darboux; barrier; lie_invariant; closure_cut),postcondition).

% dI puts the equations under the quantifiers of the postcondition.
avoids(P,"in the ODE, since the postcondition binds it") :- place(P,_,di,scope).

% Higher Lie derivatives differentiate the ODE too, and BDG needs its ghosts to have a solution.
rule(use_box; closure_cut; drop_ghosts; add_ghosts).
smooth(P) :- place(P,_,(lie_invariant; drop_ghosts),equations).

% BDG drops only equations that nothing else reads.
avoids(P,"in the rest, since it drops that ghost") :- place(P,_,drop_ghosts,scope).

% Of a rule that is not listed nothing is known, so it pins everything.
pins(N,L,"is a rule that rules/ does not list") :- step(N,R), not rule(R), label(L).
