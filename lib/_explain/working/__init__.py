"""The steps of each codec, as records. The text lessons and the slides both show these.

Phase 2's steps come from tokens.walk(), and White Rabbit's from automaton.trace().
"""
