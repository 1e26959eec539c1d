% Prefer the sets whose removals weigh most. An atom without a weight weighs 1.

#defined weight/2.

gain(L,W) :- admit(L,r), option(L,r), weight(L,W).
gain(L,1) :- admit(L,r), option(L,r), atom(L,_), not weight(L,_).
