"""All three phases as one: the very bytes of the pipeline, in one process."""

from __future__ import annotations

from collections.abc import Iterator

from . import header, ph1, ph2, ph3
from ._base import parallel, streams
from ._base.streams import Stream


def compress(
    data: bytes, *, block_size: int = header.DEFAULT_BLOCK_SIZE, jobs: int | None = None
) -> bytes:
    """Return the .ph3 file of any bytes. `jobs` is one for each core unless given."""
    return b"".join(compress_stream([data], block_size=block_size, jobs=jobs))


def decompress(data: bytes, max_size: int | None = None, *, jobs: int | None = None) -> bytes:
    """Return the original of a .ph1 or .ph2 file, or of one or more joined .ph3 files.

    Raise ValueError if the data is corrupt, or the original is longer than `max_size`.
    """
    return b"".join(decompress_stream([data], max_size, jobs=jobs))


def compress_stream(
    chunks: Stream, *, block_size: int = header.DEFAULT_BLOCK_SIZE, jobs: int | None = None
) -> Iterator[bytes]:
    """Yield what compress() returns, in memory that does not grow with the input."""
    jobs = _jobs(jobs)
    return filter(
        None, ph3.encode(ph2.encode(ph1.forward(_frozen(chunks), block_size, jobs)), jobs)
    )


def decompress_stream(
    chunks: Stream, max_size: int | None = None, *, jobs: int | None = None
) -> Iterator[bytes]:
    """Yield what decompress() returns, in memory that does not grow with the input."""
    jobs = _jobs(jobs)
    return filter(None, ph1.backward_blocks(_blocks(_frozen(chunks), max_size, jobs), jobs))


def original_size(chunks: Stream, *, jobs: int | None = None) -> int:
    """Return how many bytes decompress_stream() would yield, without the inverse BWT."""
    return sum(len(last) - 1 for _, last, _ in _blocks(chunks, None, _jobs(jobs)))


def _frozen(chunks: Stream) -> Iterator[bytes]:
    """Yield each chunk as bytes, so that a caller may fill the same buffer again."""
    return (chunk if isinstance(chunk, bytes) else bytes(memoryview(chunk)) for chunk in chunks)


def _jobs(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    return jobs or parallel.cores()


def _blocks(chunks: Stream, max_size: int | None, jobs: int) -> Iterator[ph1.Block]:
    """Yield the blocks of all the joined files as one series, so that they share the workers."""
    room = max_size
    for file in _ph1_files(chunks, jobs):
        for block in ph1.blocks(file, room):
            yield block
            if room is not None:
                room -= len(block[1]) - 1


def _ph1_files(chunks: Stream, jobs: int) -> Iterator[Stream]:
    head, file = streams.peek(chunks, header.SIZE)
    phase = header.phase_of(head)
    if phase in (1, 2):
        yield file if phase == 1 else ph2.decode(file)
        return
    if len(head) >= 4 and phase is None:
        kind = header.identify(head)
        raise ValueError(f"not a phasezip file but {kind}" if kind else "not a phasezip file")
    take = streams.reader(file)
    head = take(header.SIZE)
    while True:
        yield ph2.decode(ph3.decode_member(head, take, jobs))
        if not (head := take(header.SIZE)):
            return
        if header.phase_of(head) != 3:
            raise ValueError(ph3.TRAILING_GARBAGE)
