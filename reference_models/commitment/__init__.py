"""The unit-commitment MIQP in Pyomo, and the ways to solve it."""
