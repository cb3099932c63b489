"""The rules of a surgery day: those built in, the objectives, and the catalogue."""
