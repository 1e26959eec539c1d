"""From phrases to trees: declarations, sorts, and the expansion of definitions."""
