"""What can be asked beside the sets: reasons, looser bounds, instances and the proof itself."""
