% One assignment, with every leaf's DA enumerated before the search. It needs no Python:
%
%   uapc facts model.kyx > facts.lp
%   clingo facts.lp rules/*.lp encodings/eager.lp --heuristic=Domain --enum-mode=domRec 0

#include "include/assignment.lp".
#include "include/maximal.lp".

strategy(eager).
