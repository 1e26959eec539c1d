% The places of a step, and what can become of the atoms that stand in them.
%
% place(P,N,Rule,Name) is a part of step N to which a rule has a condition, such as the context
% that loop keeps. stands(P,O) puts an occurrence of an atom there, and over(P,X) names the
% variables that the condition is about. docs/facts.md lists the places.

#defined place/4.
#defined stands/2.
#defined over/2.
#defined reads/3.
#defined binds/3.
#defined shape/2.

% An atom that no step has rewritten is its own occurrence. The facts describe any other.
carries(L,L) :- label(L).

% may_read(O,L,M,X): with L at level M, occurrence O may come to read X. A user's term does that.
may_read(L,L,M,X) :- reads(L,M,X), not reads(L,id,X).

% So does the removal of an assignment, which lets the old value of its variable through.
may_read(L,L,r,X) :- binds(L,id,X), shape(L,assignment).

% With L at level M, a variable of place P may become free in it.
frees(P,L,M,X) :- stands(P,O), may_read(O,L,M,X), over(P,X).
