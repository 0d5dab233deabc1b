"""What can be read off a front: a choice, its weights, and comparisons."""
