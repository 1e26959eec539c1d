"""Usage analysis for proofs in differential dynamic logic."""
