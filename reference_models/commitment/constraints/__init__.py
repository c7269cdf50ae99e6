"""One file for each family of constraints. `model.py` calls each once."""
