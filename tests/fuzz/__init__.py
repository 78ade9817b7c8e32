"""The fuzzers, and the round trip of a folder. The Makefile runs them; pytest does not."""
