"""The search for optimal sets, by clingo and by Datalog."""
