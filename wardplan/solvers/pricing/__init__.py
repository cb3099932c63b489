"""Column generation: each owner prices its own row against the rules that tie owners."""
