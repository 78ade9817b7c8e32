"""phasezip.open(). A raw stream needs no class, as an io.RawIOBase() takes closures as methods."""
