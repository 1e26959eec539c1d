% The levels of mutation: id ⊑ G ⊑ R.

% G comes in forms that are incomparable: those of levels.lp, and the one with the user's term.
generalisation(M) :- turns(M,_,_).
generalisation(term).

% id changes nothing, and r removes the atom.
level(id; r).
level(M) :- generalisation(M).

% below(M,K) is M ⊑ K.
below(M,M) :- level(M).
below(id,M) :- level(M).
below(M,r) :- level(M).
