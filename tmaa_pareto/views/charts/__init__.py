"""What each figure shows, as plain data that every renderer can draw."""
