% Discard. discards(S,T) makes S the set T without each label L of drops(S,L).

#defined discards/2.
#defined drops/2.

% The other labels keep their levels.
has(S,L) :- discards(S,T), has(T,L), not drops(S,L).
denies(S,L,M) :- discards(S,T), denies(T,L,M), not drops(S,L).

% Labels that were fused, be it only through dropped ones, stay fused.
reaches(S,L,K) :- discards(S,T), fuses(T,L,K), not drops(S,L).
reaches(S,L,J) :- reaches(S,L,K), drops(S,K), discards(S,T), fuses(T,K,J).
fuses(S,L,K) :- reaches(S,L,K), not drops(S,K), L != K.
