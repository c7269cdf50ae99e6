"""Finds solvers and runs them: processes, clusters and saved runs."""
