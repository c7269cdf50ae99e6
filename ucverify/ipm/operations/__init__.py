"""The dispatch of cases with the features of operators' models, on the sparse core."""
