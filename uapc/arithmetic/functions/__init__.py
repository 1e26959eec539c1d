"""exp, sin and their kin, which stay unknown functions for Z3. It is told facts about them."""
