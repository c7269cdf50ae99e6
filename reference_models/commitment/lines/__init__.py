"""The limits of lines in an operator's model, as rows that are written only when a solution needs them."""
