"""The ways to use the grader, each as a sequence of stages."""
