"""Strength equations, one module for each model. SI units; every argument broadcasts.

Pressures are gauge and tension is positive. An equation without empirical constants holds in any
consistent units, so its example may be worked in inches and psi. docs/methods.md explains the
marks: checked, second-hand, recalled and derived.
"""
