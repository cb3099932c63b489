"""Models that change: complete search with nogoods, local changes, and repair."""
