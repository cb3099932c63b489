"""Multi-agent Pareto appointment exchanging (Vermeulen and others, 2007)."""
