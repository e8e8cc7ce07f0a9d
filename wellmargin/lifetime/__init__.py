"""Reliability over time: degradation, wear, simulation and fits."""
