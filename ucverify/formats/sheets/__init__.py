"""Grids of cells, from every kind of file that holds tables."""
