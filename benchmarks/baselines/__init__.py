"""Other ways to the same answers, on the same prover and with the same caches."""
