"""The rules that tie a study's keys together."""
