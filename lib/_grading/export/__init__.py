"""Writes the marks, reports and feedback."""
