"""What is computed for one design: its metrics, patterns, port drives and tolerance trials."""
