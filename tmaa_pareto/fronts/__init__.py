"""A front as a dataset, and as a file."""
