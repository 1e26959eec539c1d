"""From a proof to its facts: every atom gets a label, and the proof is run again with them."""
