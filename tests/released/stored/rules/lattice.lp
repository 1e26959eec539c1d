% The levels of mutation: id ⊑ G ⊑ R.

% G comes in three forms that are incomparable: to >=, to <=, and to the user's term.
generalisation(ge; le; term).

% id changes nothing, and r removes the atom.
level(id; r).
level(M) :- generalisation(M).

% below(M,K) is M ⊑ K.
below(M,M) :- level(M).
below(id,M) :- level(M).
below(M,r) :- level(M).
