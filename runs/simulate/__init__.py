"""Running one piece: each path, its unconstrained twin, and its outcomes."""
