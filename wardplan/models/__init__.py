"""The hospital problems: for each, its data, its variables and its rule catalogue."""
