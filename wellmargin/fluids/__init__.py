"""Densities of real fluids. Pressures here are absolute."""
