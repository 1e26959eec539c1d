"""The search in real arithmetic. It is not trusted: proposing/ has its refutations checked."""
