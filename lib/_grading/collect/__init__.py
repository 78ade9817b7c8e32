"""Finds each student's submission in a download."""
