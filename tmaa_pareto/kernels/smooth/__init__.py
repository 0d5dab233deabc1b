"""Kernels for `antenna/smooth`."""
