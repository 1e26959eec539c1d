"""The processes in which entries are worked on, and what they tell their parent."""
