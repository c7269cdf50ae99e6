"""The statistics of a study. SciPy's part is imported where it is used, since it loads slowly."""
