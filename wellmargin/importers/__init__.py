"""Reads the tables that engineers keep in spreadsheets and text files."""
