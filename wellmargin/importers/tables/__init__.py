"""Rows of cells as a table: its header, what each heading means, and which rows are data."""
