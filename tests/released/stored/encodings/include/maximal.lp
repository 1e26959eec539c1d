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

% clingo tells only 32767 priorities apart, so beyond 5000 labels neighbours share one.
slots(T) :- labels(T), T <= 5000.
slots(5000) :- labels(T), T > 5000.
slot(L,I*S/T) :- rank(L,I), labels(T), slots(S).

#heuristic admit(L,M) : reported(L), slot(L,I), slots(S), tier(M,P). [(P+4)*S - I + 2, true]

% Stock clingo's domRec would count each choice of hint levels as an answer of its own.
#defined exported/0.
#heuristic pick(H,M) : slot(H,I), slots(S), tier(M,P), not exported. [(P+1)*S - I + 2, true]
