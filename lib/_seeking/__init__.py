"""Reading an archive out of order: phz --recover, and read_lines(). Start with archive.py."""
