"""The optimiser's compiled loops. They never measure a design."""
