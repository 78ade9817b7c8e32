"""phasezip: compression in visible steps.

compress(), decompress()                 bytes to a .ph3 file, and back
compress_stream(), decompress_stream()   the same, a chunk at a time
open()                                   a .ph3 file as a file object, as bz2.open() gives
read_lines()                             the lines in one range of an archive

plain                                    each format as a textbook has it; start reading here
ph1, ph2, ph3, tokens                    the three phases, as functions on streams
golomb, rabbit                           the Golomb and White Rabbit codes
dpql, dpql_writer, dpqlz                 running, writing and packing diropql

docs/python.md describes these. A module with an underscore is private. The others, such as bwt and
huffman, are old names that _old/ keeps working.
"""

import os

__version__ = "1.5.0"

# Without open, which would hide the built-in from a program that imports *.
__all__ = ["compress", "compress_stream", "decompress", "decompress_stream", "read_lines"]
_MODULES = "plain ph1 ph2 ph3 tokens golomb rabbit dpql dpql_writer dpqlz"

# So that the modules of earlier releases, such as lib.bwt, are still found.
__path__.append(os.path.join(__path__[0], "_old", "modules"))

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._archive.chain import compress, compress_stream, decompress, decompress_stream
    from ._archive.file_objects import open as open
    from ._archive.lines import read_lines
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that a command loads only its own phase."""
        if name == "open":
            from ._archive import file_objects as module
        elif name == "read_lines":
            from ._archive import lines as module
        elif name in __all__:
            from ._archive import chain as module
        else:
            return _submodule(name)
        return getattr(module, name)


def _submodule(name: str) -> object:
    full_name = f"{__name__}.{name}"
    if name.isidentifier() and not name.startswith("_"):
        try:
            return __import__(full_name, fromlist=["*"])  # importlib would slow every start.
        except ModuleNotFoundError as error:
            if error.name != full_name:
                raise
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "open", *_MODULES.split(), "__version__"]
