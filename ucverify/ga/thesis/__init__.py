"""The adaptive GA of chapter 6 of the thesis."""
