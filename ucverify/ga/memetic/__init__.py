"""The default solver: ring operators around a dynamic-programming local search."""
