"""A file as rows of cells, whatever its format."""
