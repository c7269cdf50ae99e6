"""Schedules, commitments and flows: tables of element by hour."""
