"""The kernels of the Evaluator: exact fitness and repair for anyone's population."""
