"""Dispatch with losses, valve points, zones and non-convex curves, as a sequence of sparse QPs."""
