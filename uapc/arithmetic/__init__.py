"""Real arithmetic: Z3, polynomials and time limits."""
