% One assignment, with every leaf's DA enumerated before the search. It needs no Python:
%
%   uapc facts model.kyx > facts.lp
%   clingo facts.lp rules/*.lp encodings/eager.lp --heuristic=Domain --enum-mode=domRec 0

#include "include/assignment.lp".
#include "include/maximal.lp".

#defined da/2.
#defined da_excludes/4.

strategy(eager).

% A DA fact is of no use if it excludes a level that the instances take.
takes_level(L,M) :- covers(L,M).
takes_level(L,id) :- label(L), not exact(L).
misses(N,K) :- da_excludes(N,K,L,M), takes_level(L,M).

% A leaf that has DA facts needs one that is of use.
:- da(N,_), misses(N,K) : da(N,K).

#show admit/2.
