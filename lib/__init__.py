"""phasezip: compression in visible steps. docs/python.md lists the public interface."""

__version__ = "1.2.0"

# Without open, which would hide the built-in from a program that imports *.
__all__ = ["compress", "compress_stream", "decompress", "decompress_stream", "read_lines"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._open import open as open
    from ._seeking.lines import read_lines
    from .chain import compress, compress_stream, decompress, decompress_stream
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that a command loads only its own phase."""
        if name in ("ph1", "ph2", "ph3"):
            return __import__(f"{__name__}.{name}", fromlist=["*"])
        if name == "open":
            from . import _open as module
        elif name == "read_lines":
            from ._seeking import lines as module
        elif name in __all__:
            from . import chain as module
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(module, name)
