"""Tables as parts of a request, one module for each kind of import."""
