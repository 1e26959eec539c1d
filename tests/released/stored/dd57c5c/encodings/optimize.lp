% One assignment, made maximal by optimisation instead of heuristics. Larger sets come first.

#include "include/assignment.lp".

% A set with the most levels is maximal. Hints are made weak only after that.
#maximize { 1@2,L,M : admit(L,M), reported(L) }.
#maximize { 1@1,H : pick(H,_); 1@1,H,r : pick(H,r) }.
