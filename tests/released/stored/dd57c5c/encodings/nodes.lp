% The paper's way: an input and an output set at every node. DA is learned between solves.

#include "include/da.lp".
#include "include/maximal.lp".

supports(uapc; plus; diag).

% The root gets Ψ. A premise gets the input of its conclusion, with the labels that φ gives.
merges(in(0),input).
merges(in(C),(in(N); phi(N))) :- premise(N,_,C).

% UAPC⁺ hands it the output of the premise before it too.
merges(in(C),out(B)) :- threads, premise(N,I,C), premise(N,I-1,B).

% A step merges what it demands with the outputs of its premises. In UAPC⁺ the last has them all.
merges(merged(N),step(N)) :- step(N,_).
merges(merged(N),out(C)) :- premise(N,_,C), not threads.
merges(merged(N),out(C)) :- premise(N,I,C), not premise(N,I+1,_), threads.

% A leaf merges with its input instead, and with the DA set that is chosen for it.
merges(merged(N),in(N)) :- step(N,_), not premise(N,1,_).
merges(merged(N),da(N)) :- by_da(N).
{ denies(da(N),L,M) } :- examines(N,L), offers(L,M).

% The leaf must hold at every level that its output admits, which is one level for each label.
covers(N,L,M) :- examines(N,L), offers(L,M), not denies(merged(N),L,M).
:- covers(N,L,M), covers(N,L,K), M < K, not covers(N,L,J) : below(M,J), below(K,J).
asks(Q,L,M) :- da_excludes(Q,_,L,M), query(Q,N), covers(N,L,M).

% The output is the merge without the fresh labels that the step brought in.
discards(out(N),merged(N)) :- step(N,_).
drops(out(N),H) :- introduces(N,H), not reported(H).
reports(out(N)) :- step(N,_), show_proof.
#defined show_proof/0.

% The set is the output of the root. Where only R is denied, it takes one form of G.
{ admit(L,M) } :- reported(L), offers(L,M), not denies(out(0),L,M).
:- admit(L,M), fuses(out(0),L,K), not admit(K,M).

% Once the set is chosen, each leaf denies as little as it can. domRec would count the ways.
#heuristic denies(da(N),L,M) : examines(N,L), offers(L,M), not exported. [1, false]
