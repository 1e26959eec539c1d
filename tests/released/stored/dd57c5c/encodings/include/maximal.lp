% Domain heuristics that make every answer a maximal set.
%
% Each choice has a priority of its own, so the answer does not depend on what has been learned:
% removals come first, in reading order, then generalisations, then the levels of exact hints.

#defined pick/2.
#defined rank/2.
#defined labels/1.

% The forms of G that one atom can have differ in their tiers. Further ones come last, by name.
further(M) :- option(_,M), generalisation(M), M != ge, M != le, M != term.
furthers(F) :- F = #count { M : further(M) }.
tier(M,P) :- further(M), P = #count { K : further(K), K > M }.
tier(le,F) :- furthers(F).
tier((ge; term),F+1) :- furthers(F).
tier(r,F+2) :- furthers(F).
tiers(F+3) :- furthers(F).

% clingo tells only 32767 priorities apart, so beyond 5000 labels neighbours share one.
slots(T) :- labels(T), tiers(N), T <= 15000/N.
slots(15000/N) :- labels(T), tiers(N), T > 15000/N.
slot(L,I*S/T) :- rank(L,I), labels(T), slots(S).

#heuristic admit(L,M) : reported(L), slot(L,I), slots(S), tier(M,P), tiers(N). [(P+N+1)*S - I + 2, true]

% Stock clingo's domRec would count each choice of hint levels as an answer of its own.
#defined exported/0.
#heuristic pick(H,M) : slot(H,I), slots(S), tier(M,P), not exported. [(P+1)*S - I + 2, true]

% So it would if the facts left it nothing else to choose, since it then turns itself off.
{ idle_choice } :- exported.
#heuristic idle_choice : exported. [1, true]
