"""Agents that hold their own part of a model, and search by messages."""
