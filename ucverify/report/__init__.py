"""Stored results to HTML, Markdown, CSV, LaTeX and figures."""
