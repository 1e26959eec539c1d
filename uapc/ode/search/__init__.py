"""The search for a proof of a box: which invariants to try, and in which order."""
