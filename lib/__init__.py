"""phasezip: compression in visible steps. docs/python.md lists the public interface."""

__version__ = "1.0.0"
