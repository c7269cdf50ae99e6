"""Finds solvers, runs them, has the audit judge them, and compares them."""
