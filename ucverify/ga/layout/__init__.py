"""Turns a case into the tables that the kernels of both GAs and of the Evaluator read, in working units."""
