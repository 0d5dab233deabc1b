"""Stored fronts, and what can be read off them."""
