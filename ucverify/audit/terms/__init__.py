"""The terms of a dispatch's Lagrangian, a file for each family of constraints."""
