% One assignment, with DA learned inside the solve: a propagator asks Z3 about each candidate.

#include "include/assignment.lp".
#include "include/maximal.lp".

strategy(propagator).
