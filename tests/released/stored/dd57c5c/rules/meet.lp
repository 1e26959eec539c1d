% Label sets, and the meet of levels.
%
% A label set S is given by has(S,L) for its labels, denies(S,L,M) for each level M that it does
% not admit, and fuses(S,L,K) for labels that must take the same mutation. The level of a label is
% the highest that is not denied, so collecting denials is taking the meet.

#defined bounds/3.
#defined reports/1.

% The meet of two comparable levels is the lower one, and that of two forms of G is id.
meet(M,K,M) :- below(M,K).
meet(M,K,K) :- below(K,M).
meet(M,K,id) :- level(M), level(K), not below(M,K), not below(K,M).

% A set that bounds a label by M denies every level that a meet with M would lower.
denies(S,L,K) :- bounds(S,L,M), offers(L,K), not meet(K,M,K).

% A level promises all those below it, so it falls with any of them. An exact hint promises none.
denies(S,L,K) :- denies(S,L,M), below(M,K), offers(L,K), not exact(L).

% For the sets that are reported: a label's level is the highest that is left.
admits(S,L,id) :- reports(S), has(S,L).
admits(S,L,M) :- reports(S), has(S,L), offers(L,M), not denies(S,L,M).
level(S,L,M) :- admits(S,L,M), not admits(S,L,K) : below(M,K), K != M.
