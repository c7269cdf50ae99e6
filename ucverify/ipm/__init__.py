"""Hand-written interior-point methods, and the dispatch built on them."""
