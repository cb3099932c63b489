"""Algorithms for any model with owners. None knows a hospital problem."""
