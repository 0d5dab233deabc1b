"""Weighting factors, read off a front."""
