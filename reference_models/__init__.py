"""Reference models on established solvers. They share only the case with the rest of ucverify.

PYTEST_DONT_REWRITE, for the same reason as ucverify.
"""
