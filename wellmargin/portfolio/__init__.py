"""Stored wells as jobs, and their ranking."""
