"""--explain: the working of each codec, as lines of text. One file for each script."""
