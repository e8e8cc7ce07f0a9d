"""Scripts that write the generated pages, and check an installed copy."""
