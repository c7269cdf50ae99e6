"""PyPSA networks: their files or a live one, the case that they state and the solution stored in them."""
