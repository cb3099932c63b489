"""The constructive methods of the papers. The model accepts or refuses each of their moves."""
