% Domain heuristics that make every answer a maximal set.
%
% Each choice has a priority of its own, so the answer does not depend on what has been learned:
% removals come first, in reading order, then generalisations, then the levels of exact hints.

#defined pick/2.
#defined rank/2.
#defined labels/1.

tier(r,2).
tier(M,1) :- generalisation(M), M != le.
tier(le,0).

#heuristic admit(L,M) : reported(L), rank(L,I), labels(T), tier(M,P). [(P+4)*T - I + 2, true]
#heuristic pick(H,M) : rank(H,I), labels(T), tier(M,P). [(P+1)*T - I + 2, true]
