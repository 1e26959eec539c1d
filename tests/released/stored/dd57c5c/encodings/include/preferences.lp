% How preferences compare sets, and how they compose.
%
% uapc numbers the preferences P from 1, and gives each predicate that a preference file defines
% that number as a first argument: its gain(X,W) is own_gain(P,X,W), and wish(X) is own_wish(P,X).

#defined gain/2.
#defined own_gain/3.
#defined own_wish/2.
#defined may_gain/3.
#defined may_wish/2.
#defined by_pareto/0.
#defined held_total/3.
#defined held_wish/3.

#program prefer(n).

% An encoding's own gain/2 comes before the n preferences of the user.
preference_number(0..n).
own_gain(0,X,W) :- gain(X,W).

% Nothing is better than a set that misses least, counting wishes, in the order of the preferences.
% uapc states what can be gained and wished. No cost is negative, as clingo's core-guided search
% may not end on a literal whose costs at two priorities differ in sign.
#program seek(n).
#external seeking_the_best.
#minimize { W@n-P+100,X,W : seeking_the_best, may_gain(P,X,W), W > 0, not own_gain(P,X,W);
            -W@n-P+100,X,W : seeking_the_best, own_gain(P,X,W), W < 0;
            1@n-P+100,X,wish : seeking_the_best, may_wish(P,X), not own_wish(P,X) }.

% Where sets can be incomparable, they are compared with set s, of which uapc states what it held.
#program compare(s).

% A higher total is ahead, and a lower one behind.
is_ahead(s,P) :- held_total(s,P,T), #sum { W,X : own_gain(P,X,W) } > T.
is_behind(s,P) :- held_total(s,P,T), #sum { W,X : own_gain(P,X,W) } < T.

% A further wish is ahead, and a missing one behind. A set can be both.
is_ahead(s,P) :- own_wish(P,X), not held_wish(s,P,X).
is_behind(s,P) :- held_wish(s,P,X), not own_wish(P,X).

% By Pareto every preference has a say. Lexicographically, only if all before it are indifferent.
tells_apart(s,P) :- is_ahead(s,P).
tells_apart(s,P) :- is_behind(s,P).
has_a_say(s,P) :- preference_number(P), by_pareto.
has_a_say(s,P) :- preference_number(P), not tells_apart(s,Q) : preference_number(Q), Q < P.
is_ahead(s) :- is_ahead(s,P), has_a_say(s,P).
is_behind(s) :- is_behind(s,P), has_a_say(s,P).

is_better(s) :- is_ahead(s), not is_behind(s).
is_worse(s) :- is_behind(s), not is_ahead(s).
is_as_good(s) :- not is_ahead(s), not is_behind(s).
