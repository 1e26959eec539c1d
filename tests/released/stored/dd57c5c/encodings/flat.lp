% One assignment of levels for the whole proof. DA is learned between solves. The default.

#include "include/assignment.lp".
#include "include/maximal.lp".
