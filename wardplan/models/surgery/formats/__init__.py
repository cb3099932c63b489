"""A hospital's own case log."""
