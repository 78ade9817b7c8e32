"""Finds the version, folder and file to grade."""
