"""The `hybrid` solver, which puts the GA, the Lagrangian bound and the MILP to work together."""
