"""Kernels for planar arrays. Their plain twin is tests/planar_reference.py."""
