"""Compiled loops that measure designs: arrays in, arrays out."""
