"""Trees, grammar, printer and variables of dL."""
