"""What a single element radiates, and how the powers of two elements couple."""
