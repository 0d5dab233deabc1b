"""Designs, beams and the metrics that judge them."""
