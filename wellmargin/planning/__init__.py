"""Casing seats and mud weights, from the pressure window."""
