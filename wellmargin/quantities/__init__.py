"""Units, uncertain quantities, and how a request's numbers become SI values."""
