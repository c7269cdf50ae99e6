"""Reference models on established solvers. They share only the case with the rest of ucverify."""
