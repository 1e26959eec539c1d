"""The single steps on an ODE, such as dI, dC and solve, and showing one formula invariant."""
