"""Why a model has no solution, and what would give it one."""
