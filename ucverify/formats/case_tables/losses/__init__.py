"""The loss coefficients B, B0 and B00 of a case, as papers print them."""
