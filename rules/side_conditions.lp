% The kinds of side condition, and what keeps each of them true in every instance.
%
% rules.lp, axioms.lp and leaves.lp say which rule has which. Each gives a reason, Why, with which
% `uapc why` ends the sentence "step 3: loop ...": a string, or a tuple of words.
%
%   relies_on(N,L,Why)   step N works only for the exact text of L
%   clash(N,L,M,Why)     a side condition of step N fails with L at level M

#defined flowed/2.
#defined fragile/2.
#defined pairs/3.
#defined matches/3.
#defined differs/3.
#defined misfit/3.
#defined stands_in/1.

% avoids(P,Where): no variable of the place is free in it.
clash(N,L,M,("needs",X,"not to be free",Where)) :-
    avoids(P,Where), place(P,N,_,_), frees(P,L,M,X).

% avoids_more(P,Where): its variables may be free in it, but no removal may free one anew.
clash(N,L,r,("cannot have",X,"become free",Where)) :-
    avoids_more(P,Where), place(P,N,_,_), frees(P,L,r,X).

% keeps_atoms(P,Why): the atoms in the place stay as they are.
relies_on(N,L,Why) :- keeps_atoms(P,Why), place(P,N,_,_), stands(P,O), carries(O,L).

% keeps_flows(P,Why): so do the statements that have flowed into them.
relies_on(N,S,Why) :- keeps_flows(P,Why), place(P,N,_,_), stands(P,O), flowed(O,S).

% keeps_text(P,Why): both stay.
keeps_atoms(P,Why) :- keeps_text(P,Why).
keeps_flows(P,Why) :- keeps_text(P,Why).

% smooth(P): its terms stay differentiable along the ODE whose variables the place has.
relies_on(N,S,"needs the divisor, exponent or radicand that it gave a value to") :-
    smooth(P), place(P,N,_,_), stands(P,O), fragile(O,S).
avoids_more(P,"in a term that has to stay smooth along the ODE") :- smooth(P).

% A rule that computes with an atom, as dI does, has no result for some forms of it.
clash(N,L,M,"does not apply to the form that it would take") :- misfit(N,L,M).

% Where a rule has a letter twice, as id and [∪] have P, the two are the same in every instance.
% So their atoms are mutated alike, and not at a level at which that gives different texts.
fuses(step(N),L,K) :- matches(N,L,K), not by_da(N).
clash(N,L,M,"matches it with an atom that would then differ") :- differs(N,L,M).

paired(N,O,Q) :- pairs(N,O,Q).
paired(N,Q,O) :- pairs(N,O,Q).

% The text of an occurrence is unknown without a statement that flowed into it.
relies_on(N,S,"matches a formula that it gave a value to") :- paired(N,O,_), flowed(O,S).

% What has no label cannot follow a mutation, and neither can a truth value.
relies_on(N,L,"matches it with text that cannot change") :-
    paired(N,O,Q), carries(O,L), not carries(Q,_).
relies_on(N,L,"matches a truth value that was computed from it") :-
    paired(N,O,_), carries(O,L), shape(O,truth).

% An occurrence that only stands in for a statement does not become ?true with it.
clash(N,L,r,"matches it with a write that its removal would not take away") :-
    paired(N,O,Q), carries(O,L), stands_in((O; Q)).

% A formula that a rule has computed stays sealed, where a removed atom is a plain truth value.
clash(N,L,r,"matches a formula that was computed from it") :-
    paired(N,O,Q), shape(O,sealed), carries(O,L), carries(Q,K), L != K.

% The set of the step. Where DA judges a leaf, it may find other reasons than the match.
pins(N,L,Why) :- relies_on(N,L,Why), not by_da(N).
bounds(step(N),L,id) :- pins(N,L,_).
denies(step(N),L,M) :- clash(N,L,M,_), not by_da(N).
