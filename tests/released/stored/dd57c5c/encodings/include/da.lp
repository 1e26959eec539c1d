% What the DA facts of a fact base demand. Without them, uapc learns DA while it searches.
% The encoding says by asks(Q,L,M) which levels the instances take at the leaf of query Q.

#defined query/2.
#defined da/2.
#defined da_excludes/4.
#defined heaviest/1.
#defined weight/2.

% A DA fact is of no use if it excludes a level that the instances take.
misses(Q,K) :- da_excludes(Q,K,L,M), asks(Q,L,M).

% They always take id, except for an exact hint.
misses(Q,K) :- da_excludes(Q,K,L,id), not exact(L).

% Each query of each leaf needs a DA fact that is of use.
:- query(Q,_), misses(Q,K) : da(Q,K).

% With --weight or --prefer removals, a base has the weight of what the preferred sets remove.
:- heaviest(T), #sum { W,L : admit(L,r), option(L,r), weight(L,W);
                       1,L : admit(L,r), option(L,r), atom(L,_), not weight(L,_) } < T.

#show admit/2.
