"""Plumbing for the codecs: streams, bits, text and workers."""
