"""Random errors of a built array, and the Monte Carlo trials that define its levels."""
