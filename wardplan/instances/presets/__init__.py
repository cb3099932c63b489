"""Seeded generators. The keyword arguments of each are its `--set` settings."""
