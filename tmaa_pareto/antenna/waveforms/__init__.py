"""What a switch does over time, and the spectrum that this gives."""
