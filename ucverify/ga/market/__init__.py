"""A local search for large cases and slow ramps: units answer prices in turn, until the system balances."""
