"""The compiled inner loops of the hybrid search. None of them measures a design."""
