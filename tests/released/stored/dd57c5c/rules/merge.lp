% Merge. merges(S,T) makes T one of the sets whose merge is S.

#defined merges/2.

% The merge has every label of its parts, once.
has(S,L) :- merges(S,T), has(T,L).

% A label gets the meet of its levels in the parts.
denies(S,L,M) :- merges(S,T), denies(T,L,M).

% Fused labels stay fused, and fusing has no direction.
fuses(S,L,K) :- merges(S,T), fuses(T,L,K).
fuses(S,K,L) :- fuses(S,L,K).

% Fused labels share one level: the meet of them all.
denies(S,K,M) :- fuses(S,L,K), denies(S,L,M).
