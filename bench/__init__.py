"""The benchmark: whole processes, in alternation with their peers. `make bench` runs it."""
