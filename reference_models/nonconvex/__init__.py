"""Global optima with valve points, prohibited zones, losses and non-convex cost curves."""
