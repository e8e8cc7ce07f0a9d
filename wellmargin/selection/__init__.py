"""The cheapest string that meets a criterion."""
