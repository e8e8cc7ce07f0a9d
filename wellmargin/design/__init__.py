"""Working stress and limit state design: ratings, checks and selection."""
