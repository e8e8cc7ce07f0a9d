"""Reliability over time: degradation, wear, lifetime fits and barriers."""
