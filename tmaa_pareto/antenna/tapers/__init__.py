"""Amplitude tapers: classical ones, proven optima, and random ones to start a search from."""
