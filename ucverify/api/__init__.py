"""The public functions. Each takes a Case, a bundled name or a path, and the rules as keywords."""
