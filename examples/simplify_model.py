"""Drop the assumptions that a proof does not need, and ask why another one stays."""

import uapc

MODEL = """\
ArchiveEntry "Braking"
ProgramVariables Real x, v, b; End.
Problem
  /* The position plays no part. */
  v<=10 & b>0 & x>=0 -> [{x'=v, v'=-b}]v<=10
End.
End.
"""

(entry,) = uapc.loads(MODEL).entries
simpler = uapc.apply(entry, uapc.Options(keep=("assignment", "ode")))
print(simpler)
print(uapc.prove(uapc.loads(simpler).entries[0]).status)

for explanation in uapc.why(entry, "b>0"):
    print(explanation.reason.message)
