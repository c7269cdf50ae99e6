"""Frozen data with its validation. No physics lives here: each witness works that out alone."""
