"""The DC optimal power flow of a fixed commitment, in cvxpy."""
