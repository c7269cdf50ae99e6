"""Chapter 7 of the thesis, run again and set beside what it prints and the proven optimum."""
