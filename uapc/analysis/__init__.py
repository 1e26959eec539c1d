"""From a proof to its optimal mutation sets."""
