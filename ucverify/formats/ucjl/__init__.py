"""The instances and solutions of UnitCommitment.jl."""
