"""The values in a model: algebraic numbers, and balls for exp, sin and their kin."""
