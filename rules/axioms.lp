% The axioms, in the paper's order. A step that uses one inside a formula is CER or CEL with the
% axiom as second premise. The places of a pattern have its name, such as v, for their rule.

#defined substitutes/2.
#defined stops_at/2.
#defined postcondition/2.

% The axioms that are patterns: [?], [;], [∪], [*], ⟨·⟩, K, I, V, ∀→, V∀, ∃, DW, DI and DC. They
% allow R on everything, and fuse what they match twice, as side_conditions.lp says.
rule(axiom; close_axiom).

% V: FV(p) ∩ BV(α) = ∅.
avoids(P,"in the postcondition of V, since the program writes it") :- place(P,_,v,scope).

% [:=] and [:*], in all their forms.
rule(assign; assign_equation; assign_quantified; assign_any; vacuous; pad; name_choice).

% [:=]₁ and [:*]₁: the paper's calculi pin a statement whose value is used. So they do with an
% assignment that becomes an equation, and with an equation that feeds another or is part of a Lie
% derivative. [:=]₂ and [:*]₂ leave an unused statement at R. In tight, the leaves decide.
pins(N,L,"uses the value that it gives") :- substitutes(N,L), paper.

% They also pin a write at which the substitution stops. tight follows the substitution past it.
pins(N,L,"stops a substitution at it") :- stops_at(N,L), paper.

% [:=] captures nothing: x does not turn up under a binder of x or e, nor a bound variable in e.
avoids_more(P,"under a binder that would capture its value") :- place(P,_,_,under_binder).
avoids_more(P,"in a value that it puts under a binder of that variable") :- place(P,_,_,value).

% x:=x is never captured, but without its flows it is another assignment.
keeps_flows(P,"substitutes a value that is harmless only with it") :- place(P,_,_,idle_value).

% Nothing is substituted inside (P)′.
avoids(P,"inside a differential, where it cannot substitute") :- place(P,_,_,differential).

% [:=] as an equation under a quantifier: e does not read x. Without one, it is like ∀R.
avoids(P,"in the value, since it quantifies over that") :- place(P,_,assign_quantified,scope).

% [:*]₁: where one run is enough, x:=* picks the witness, and no x:=e can stand for it.
keeps_atoms(P,"lets it choose a value") :- place(P,_,assign_any,witness).
avoids(P,"in the postcondition, since its value is not a free choice") :-
    place(P,_,assign_any,scope).

% [:*]₂ and V∀: x is not free in p.
avoids(P,"in the formula whose binder it drops") :- place(P,_,(vacuous; all_vacuous),scope).

% Replay takes a removed equation for x′=0, which is the same only if the problem does not use x′.
clash(N,L,r,("is in a problem that uses",X)) :-
    place(P,N,pad,problem), stands(P,L), binds(L,id,X), over(P,X).

% That holds even if the proof is a single leaf, which DA judges.
denies(step(N),L,r) :- clash(N,L,r,_), place(P,N,pad,problem), stands(P,L).

% The steps of replay take terms as they are written. So do ∘′, and [′] where it drops a domain.
keeps_text(P,"relies on its exact text") :- place(P,_,(pad; name_choice; chain_rule; solve),text).

% [′] and DS; DE; DG; and their other forms.
rule(solve; differential_effect; ode_ghost; drop_equation; rotate).

% [′] and DS solve the equations.
smooth(P) :- place(P,_,solve,equations).

% DI: P is polynomial, and over the variables of the ODE.
avoids(P,"in the postcondition of DI, since the ODE leaves it alone") :-
    place(P,_,ode_invariant,scope).
keeps_flows(P,"differentiates a formula that it gave a value to") :-
    place(P,_,ode_invariant,postcondition).

% DC also pins its postcondition in the paper's calculi.
pins(N,L,"has it in its postcondition") :- postcondition(N,L), paper.

% DG backwards drops only an equation that nothing reads.
avoids(P,"in the rest, since it drops that equation") :- place(P,_,drop_equation,scope).

% DE: without its equation an ODE leaves x′ alone, so the postcondition must not read it.
clash(N,L,r,("lets the postcondition read",X)) :-
    place(P,N,differential_effect,equation), over(P,X), stands(P,O), carries(O,L).

% c′, x′, +′, −′, ·′, /′ and ∘′, and the derivative of a formula, go by the shape of terms.
rule(differentiate; differentiate_formula; chain_rule).
keeps_flows(P,"goes by the shape of a term that it gave a value to") :-
    place(P,_,(differentiate; differentiate_formula),formula).
