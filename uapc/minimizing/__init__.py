"""A model with nothing to spare: what is left of it is shown to be needed, or said to be open."""
