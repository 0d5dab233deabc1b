"""Smooth stand-ins for the metrics, with analytic slopes, for refining large arrays.

Slopes are found backwards, from a cost to the samples, the weights and the design. That takes one
more transform, however many variables there are. The slope by a complex z is written as one complex
number: that by its real part, plus j times that by its imaginary part.
"""
