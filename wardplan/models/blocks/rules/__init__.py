"""The rules of a block plan: those built in, with the objectives, and the catalogue."""
