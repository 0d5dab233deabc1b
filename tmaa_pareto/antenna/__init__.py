"""The physics: designs, beams, metrics, and the model that joins them."""
