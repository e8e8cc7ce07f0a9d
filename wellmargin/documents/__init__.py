"""The parts that requests and results share."""
