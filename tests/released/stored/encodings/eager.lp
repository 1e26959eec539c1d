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
misses(Q,K) :- da_excludes(Q,K,L,M), takes_level(L,M).

% Each query of each leaf needs a DA fact that is of use.
:- da(Q,_), misses(Q,K) : da(Q,K).

#show admit/2.
