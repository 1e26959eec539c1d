"""DA, the analysis of a leaf: at which levels an arithmetic goal still holds."""
