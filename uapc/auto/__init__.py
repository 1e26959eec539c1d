"""The automatic prover. Nothing here is trusted: the kernel checks each step."""
