"""What every topic shares: validation, windows, compilation and parallelism."""
