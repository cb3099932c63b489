"""A hospital's rules: those that always hold, and the catalogue of those that a file may add."""
