"""Many runs: their summary, the cross-check of the IPM, and the thesis's tables."""
