"""The numba predictor-corrector for one hour or a few coupled ones: the GAs' inner loop."""
