"""The pymoo problem, its algorithms, and running them."""
