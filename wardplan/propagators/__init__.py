"""The checker, which scores an assignment without a solver."""
