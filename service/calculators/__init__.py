"""Processes that do all work whose cost a caller can choose, so that the API only moves bytes."""
