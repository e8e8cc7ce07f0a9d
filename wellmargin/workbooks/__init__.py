"""Writes workbooks, and reads back the one that holds a well document."""
