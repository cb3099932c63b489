"""The checker, and the propagation engine with a filter for each kind of constraint."""
