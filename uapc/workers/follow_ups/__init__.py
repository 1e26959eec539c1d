"""What a worker does with a proof once it has one."""
