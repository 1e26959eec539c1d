"""The text of a script, and what its strings, positions and labels mean in a goal."""
