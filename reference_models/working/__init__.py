"""A case as the reference models read it: in working units, and with the rules applied."""
