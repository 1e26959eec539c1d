"""What a run of the benchmark writes: the summary and the plots."""
