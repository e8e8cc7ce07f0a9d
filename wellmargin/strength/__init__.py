"""Strength equations, one module for each model. SI units; every argument broadcasts."""
