"""What is read off a whole front: goals, the knee, bounds and summaries."""
