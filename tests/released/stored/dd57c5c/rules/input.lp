% The input set Ψ, named `input`.

#defined atom/2.
#defined cap/2.
#defined open_goals/0.

has(input,L) :- atom(L,_).

% Mutating an atom of the claim would weaken the claim, so by default it is pinned.
bounds(input,L,id) :- atom(L,goal), not open_goals.

% The user pins an atom, or lets it be generalised but not removed.
bounds(input,L,id) :- cap(L,id).
denies(input,L,r) :- cap(L,g).
