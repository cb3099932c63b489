"""Large neighbourhood search on CP-SAT sub-models."""
