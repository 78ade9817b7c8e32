"""grade.py: runs a submission against fixtures, and says why its output is wrong."""
