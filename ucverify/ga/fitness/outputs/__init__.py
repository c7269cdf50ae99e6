"""The Evaluator on MW vectors, in plain NumPy. A population is individual by row by hour."""
