"""What a cell's format adds to its value."""


class Percentage(float):
    """A number that is formatted as a percentage, as it is shown: 45, where 0.45 is stored."""
