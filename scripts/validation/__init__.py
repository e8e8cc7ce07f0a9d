"""The sections of docs/validation.md, a module for each subject."""
