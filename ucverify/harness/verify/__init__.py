"""Holds one answer, schedule or claim against the audit."""
