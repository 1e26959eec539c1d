% The proof and the options.
exported.
labels(4).
atom(a1,assumption).
rank(a1,0).
option(a1,ge).
option(a1,r).
atom(a2,assumption).
rank(a2,1).
option(a2,ge).
option(a2,r).
atom(a3,ode).
rank(a3,2).
option(a3,r).
atom(a4,goal).
rank(a4,3).
option(a4,r).
step(0,imply_right).
premise(0,1,1).
step(1,solve).
premise(1,1,2).
step(2,assign).
premise(2,1,3).
substitutes(2,a3).
step(3,qe).
occurs(3,a1).
occurs(3,a2).
occurs(3,a4).
flows(3,a3).
calculus(tight).

% What each label reads at each level.
text(a1,id,"v>0").
text(a1,ge,"v>=0").
text(a1,r,"true").
text(a2,id,"y>0").
text(a2,ge,"y>=0").
text(a2,r,"true").
text(a3,id,"x'=v").
text(a3,r,"x'=0").
text(a4,id,"x>=5").
text(a4,r,"true").

% The levels at which each leaf holds.
query(0,3).
da(0,0).
da_excludes(0,0,a1,ge).
nogood(0).
query(1,3).
da(1,0).
da_excludes(1,0,a3,r).
nogood(1).
