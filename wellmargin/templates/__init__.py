"""Load templates: the usual load cases of a string, with defaults that follow the well."""
