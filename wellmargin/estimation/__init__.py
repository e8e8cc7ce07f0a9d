"""Estimators as rounds of chunks. Knows nothing of wells or requests."""
