"""Pipe: catalogue, grades, connections and manufacturing statistics."""
