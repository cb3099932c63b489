"""Simulated annealing with delta evaluation, compiled."""
