"""Limit states of pipes and strings, and their probabilities."""
