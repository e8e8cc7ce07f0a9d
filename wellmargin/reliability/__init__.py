"""Probability of failure of any limit state. Knows nothing of wells."""
