"""Pareto fronts for time-modulated antenna arrays."""
