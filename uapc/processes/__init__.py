"""Child processes that exchange messages with their parent, on any operating system."""
