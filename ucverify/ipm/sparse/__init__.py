"""The sparse core behind solve_qp: chapter 3 of the thesis, hardened for real problems."""
