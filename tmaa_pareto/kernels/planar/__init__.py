"""The pattern of a planar array: sampling it, and finding its lobes between the samples.

A direction is (u, v) = (sin theta cos phi, sin theta sin phi). The visible region is the disc
u^2 + v^2 <= 1, and its edge is called the horizon.
"""
