"""Annealing that updates sampled fields, and so need not measure a design at each move."""
