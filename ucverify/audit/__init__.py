"""The judge. It works from the case and the schedule alone, and calls no solver."""
