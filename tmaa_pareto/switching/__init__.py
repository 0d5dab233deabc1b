"""Switching strategies: decision vectors in, designs out."""
