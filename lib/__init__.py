"""phasezip: compression in visible steps. docs/python.md lists the public interface."""

__version__ = "1.0.0"
__all__ = ["compress", "compress_stream", "decompress", "decompress_stream"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chain import compress, compress_stream, decompress, decompress_stream
else:

    def __getattr__(name: str) -> object:
        """Import the chain on first use, so that a command loads only its own phase."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import chain

        return getattr(chain, name)
