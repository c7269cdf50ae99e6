"""A case as tables of units, demand and lines."""
