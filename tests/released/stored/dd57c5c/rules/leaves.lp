% The leaf rules, and which labels DA has to judge.

#defined modality_free/1.
#defined occurs/2.
#defined flows/2.

% id, ⊤R and ⊥L close by a match; QE, ℝ and auto close by arithmetic.
rule(close_id; close_true; close_false; qe).

% An assumed leaf relies on everything in it, so that every instance assumes the same goal.
rule(assume_arithmetic).

% The output of an arithmetic leaf is DA.
by_da(N) :- step(N,qe).

% In tight so is that of a match without modalities, which may have other reasons than the match.
by_da(N) :- modality_free(N), calculus(tight).

% DA judges the labels in the leaf.
examines(N,L) :- by_da(N), occurs(N,L).

% In tight it also judges the statements that flowed into them: one can go unless they are needed.
examines(N,L) :- by_da(N), flows(N,L), calculus(tight).
