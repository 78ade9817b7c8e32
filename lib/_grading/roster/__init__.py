"""Matches submissions and decisions to students."""
