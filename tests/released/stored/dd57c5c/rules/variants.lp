% The four calculi, and what they do with labels across the whole proof.

#defined calculus/1.
#defined hint/1.
#defined option/2.

% uapc, plus and diag are the paper's; tight is not.
paper :- calculus((uapc; plus; diag)).

% UAPC⁺ gives each premise the output of the one before it.
threads :- calculus(plus).

% The result speaks of the problem's atoms. UAPC_diag keeps the fresh labels too.
label(L) :- atom(L,_).
label(H) :- hint(H).
reported(L) :- atom(L,_).
reported(H) :- hint(H), calculus(diag).

% Two labels are linked if some step fuses them.
linked(L,K) :- fuses(step(_),L,K).
linked(L,K) :- fuses(phi(_),L,K).

% A hint that is linked to an atom of the problem follows it.
anchored(L) :- atom(L,_).
anchored(K) :- anchored(L), linked(L,K).

% In tight, any other hint has one exact level throughout the proof, and is never met.
exact(H) :- hint(H), not anchored(H), calculus(tight).

% The levels on offer for linked labels are those that change one of their atoms.
offers(L,M) :- option(L,M), atom(L,_).
offers(H,M) :- option(H,M), not anchored(H).
offers(K,M) :- offers(L,M), linked(L,K).

% DA treats labels as independent, unless φ made them one, or in tight a rule fused them.
same(H,L) :- takes(_,H,L).
same(L,K) :- linked(L,K), calculus(tight).
