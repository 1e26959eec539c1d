% Prefer the sets with the most removals.

gain(L,1) :- admit(L,r), atom(L,_), option(L,r).
