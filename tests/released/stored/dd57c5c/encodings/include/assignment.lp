% One level for each label, the same at every leaf.

#include "da.lp".

% Merge is associative and commutative, so the whole proof is one merge.
merges(all,input).
merges(all,step(N)) :- step(N,_).
merges(all,phi(N)) :- introduces(N,_).
free(L,M) :- offers(L,M), not denies(all,L,M).

% A fresh label that is discarded is best left at id, where it asks least of the leaves.
matters(L) :- reported(L).
matters(K) :- matters(L), fuses(all,L,K).

% Choose the set, alike for fused labels.
{ admit(L,M) } :- free(L,M), matters(L).
:- admit(L,M), fuses(all,L,K), not admit(K,M).

% Choose at most one level above id for each exact hint.
{ pick(H,M) : free(H,M) } 1 :- exact(H).
:- pick(H,M), fuses(all,H,K), not pick(K,M).

% Every leaf must hold at these levels. It must at id too, except for an exact hint.
covers(L,M) :- admit(L,M).
covers(H,M) :- pick(H,M).
covers(H,id) :- exact(H), not pick(H,_).
asks(Q,L,M) :- da_excludes(Q,_,L,M), covers(L,M).
