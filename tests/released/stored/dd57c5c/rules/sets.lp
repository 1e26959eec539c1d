% What a mutation set is. An encoding gives admit(L,M) for each level above id that the set admits.

#defined admit/2.
#defined require/2.

% A level comes with those below it.
:- admit(L,M), below(K,M), offers(L,K), not admit(L,K).

% A label has one level, so two forms of G come only with a level above both.
:- admit(L,M), admit(L,K), M < K, not admit(L,J) : below(M,J), below(K,J).

% The user may require that an atom goes, or that it is at least generalised.
changes(L,r) :- admit(L,r), option(L,r), require(L,_).
changes(L,g) :- admit(L,M), option(L,M), require(L,_).
:- require(L,M), not changes(L,M).
