"""Runs a submission and decides its mark."""
