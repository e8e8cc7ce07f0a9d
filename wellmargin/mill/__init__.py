"""Pipe statistics from a mill's measurements."""
