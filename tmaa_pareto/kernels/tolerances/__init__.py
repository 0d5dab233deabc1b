"""Smooth estimates of the levels that arrays with random errors meet."""
