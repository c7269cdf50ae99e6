"""Hand-written genetic algorithms."""
