% What keeps the side conditions of a step true in every instance.

#defined matches/3.
#defined relies_on/2.
#defined clash/3.
#defined stops_at/2.
#defined renames/2.

% Two atoms that a step takes to be the same must be mutated alike.
fuses(step(N),L,K) :- matches(N,L,K), not by_da(N).

% An atom whose exact text a step relies on is pinned.
bounds(step(N),L,id) :- relies_on(N,L), not by_da(N).

% A level under which a side condition would fail is denied.
denies(step(N),L,M) :- clash(N,L,M), not by_da(N).

% Removing a write frees its variable. The paper's calculi pin a write that stops a substitution or
% is renamed. tight follows the freed variable, and has a clash only where that does harm.
bounds(step(N),L,id) :- stops_at(N,L), paper.
bounds(step(N),L,id) :- renames(N,L), paper.
