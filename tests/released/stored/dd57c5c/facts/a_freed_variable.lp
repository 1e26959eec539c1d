% The proof and the options.
exported.
labels(6).
atom(a1,assignment).
rank(a1,0).
option(a1,r).
atom(a2,assumption).
rank(a2,1).
option(a2,ge).
option(a2,r).
atom(a3,assumption).
rank(a3,2).
option(a3,ge).
option(a3,r).
atom(a4,assignment).
rank(a4,3).
option(a4,r).
atom(a5,assignment).
rank(a5,4).
option(a5,r).
atom(a6,goal).
rank(a6,5).
option(a6,ge).
option(a6,r).
step(0,imply_right).
premise(0,1,1).
step(1,and_left).
premise(1,1,2).
step(2,axiom).
premise(2,1,3).
clash(2,a5,r).
step(3,close_id).
matches(3,a1,a5).
matches(3,a2,a6).
calculus(tight).

% What each label reads at each level.
text(a1,id,"x:=2").
text(a1,r,"?true").
text(a2,id,"x>0").
text(a2,ge,"x>=0").
text(a2,r,"true").
text(a3,id,"z>0").
text(a3,ge,"z>=0").
text(a3,r,"true").
text(a4,id,"x:=-1").
text(a4,r,"?true").
text(a5,id,"x:=2").
text(a5,r,"?true").
text(a6,id,"x>0").
text(a6,ge,"x>=0").
text(a6,r,"true").

% The levels at which each leaf holds.
