"""phasezip.open(), and the file objects that it returns."""
