"""A pytest suite for anyone's solver. Every pytest run imports this file, so it stays empty."""
