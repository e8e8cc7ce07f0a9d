"""Working stress design: ratings and checks."""
