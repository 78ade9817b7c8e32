"""The old place of _archive/chain.py."""

from ._archive.chain import compress, compress_stream, decompress, decompress_stream, original_size

__all__ = ["compress", "compress_stream", "decompress", "decompress_stream", "original_size"]
