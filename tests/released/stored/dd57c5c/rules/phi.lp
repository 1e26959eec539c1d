% φ: the labels of the atoms that a rule brings in. phi(N) is the set that step N adds to its input.

#defined introduces/2.
#defined repeats/3.

% Each hint starts with a fresh label.
has(phi(N),H) :- introduces(N,H).

% In the paper's calculi, a hint that repeats atoms of its context takes their fused label instead.
takes(N,H,L) :- repeats(N,H,L), step(N,R), uses_phi(R), paper.

% So it does in tight after CER and CEL: no one exact level is equivalent to each level of an atom.
takes(N,H,L) :- repeats(N,H,L), step(N,congruence).

fuses(phi(N),H,L) :- takes(N,H,L).
