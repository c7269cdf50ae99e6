"""How kernels are compiled, cached and kept off the clock."""
