"""Warnings about a study, a design or a front that is valid but probably not what was meant."""
