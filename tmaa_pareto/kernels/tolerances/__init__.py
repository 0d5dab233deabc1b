"""Smooth estimates of the levels that arrays with random errors meet.

The Monte Carlo trials of `antenna/tolerances/` define those levels. The estimates take the errors
of a pattern as a Gaussian random field, and count how often that lifts it above a level: by level
crossings for a linear array, and by excursion sets for a planar one. Zones, which may be as small
as one direction, have `zone_levels.py` for both.

`benchmarks/built_level_constants.py` refits each fitted constant, and shows the error against Monte
Carlo around each empirical one. Tiny terms such as 1e-30 only prevent division by zero.
"""
