"""All three phases as one: the very bytes of the pipeline, in one process."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator
from contextlib import closing
from operator import index

from . import _blocks, header, ph1, ph2, ph3
from ._base import cores, parallel, streams
from ._base.parallel import Crew
from ._base.streams import Reader, Stream
from ._entropy import records


def compress(
    data: bytes,
    compresslevel: int | None = None,
    *,
    block_size: int = header.DEFAULT_BLOCK_SIZE,
    jobs: int | None = None,
    coder: str = "huffman",
) -> bytes:
    """Return the .ph3 file of any bytes. `jobs` is one for each core unless given."""
    return b"".join(
        compress_stream([data], compresslevel, block_size=block_size, jobs=jobs, coder=coder)
    )


def decompress(data: bytes, max_size: int | None = None, *, jobs: int | None = None) -> bytes:
    """Return the original of a .ph1 or .ph2 file, or of one or more joined .ph3 files.

    Raise ValueError if the data is corrupt, or the original is longer than `max_size`.
    """
    return b"".join(decompress_stream([data], max_size, jobs=jobs))


def compress_stream(
    chunks: Stream,
    compresslevel: int | None = None,
    *,
    block_size: int = header.DEFAULT_BLOCK_SIZE,
    jobs: int | None = None,
    coder: str = "huffman",
    read_ahead: bool = False,
) -> Generator[bytes, None, None]:
    """Yield what compress() returns, in memory that does not grow with the input.

    All that a chunk makes is yielded before the next is asked for, unless it may `read_ahead`.
    """
    ph3._check_coder(coder)
    block_size = _block_size(compresslevel, block_size)
    return _chunks(_compress(_input(chunks, read_ahead), block_size, coder, _jobs(jobs)))


def decompress_stream(
    chunks: Stream,
    max_size: int | None = None,
    *,
    jobs: int | None = None,
    read_ahead: bool = False,
) -> Generator[bytes, None, None]:
    """Yield what decompress() returns, in the same way as compress_stream()."""
    return _chunks(_decompress(_input(chunks, read_ahead), max_size, _jobs(jobs)))


def original_size(chunks: Stream, *, jobs: int | None = None, max_size: int | None = None) -> int:
    """Return how many bytes decompress_stream() would yield, without the inverse BWT."""
    with parallel.crew(_jobs(jobs)) as crew:
        return sum(
            _blocks.size(block) - 1 for block in _all_blocks(chunks, max_size, crew) if block
        )


def _input(chunks: Stream, read_ahead: bool) -> Stream:
    """Return the chunks as bytes, so that a caller may fill the same buffer again."""
    frozen = (
        chunk
        if isinstance(chunk, bytes) or chunk is streams.PAUSE or chunk is streams.FLUSH
        else bytes(memoryview(chunk))
        for chunk in chunks
    )
    return streams.ahead(frozen) if read_ahead or isinstance(chunks, (list, tuple)) else frozen


def _chunks(results: Generator[bytes, None, None]) -> Generator[bytes, None, None]:
    with closing(results):
        yield from filter(None, results)


def _block_size(level: int | None, block_size: int) -> int:
    if level is None:
        return block_size
    if index(level) not in header._LEVELS:
        raise ValueError(f"compresslevel must be between 1 and 9, not {level}")
    if block_size != header.DEFAULT_BLOCK_SIZE:
        raise ValueError("give compresslevel or block_size, not both")
    return header._LEVELS[level]


def _jobs(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    return jobs or cores.count()


@streams.stage
def _compress(text: Stream, block_size: int, coder: str, jobs: int) -> Generator[bytes, None, None]:
    with parallel.crew(jobs) as crew:
        columns = ph1.forward(streams.ahead(text), block_size, crew)
        yield from ph3.encode(ph2.encode(columns, crew), crew, coder)


@streams.stage
def _decompress(chunks: Stream, max_size: int | None, jobs: int) -> Generator[bytes, None, None]:
    with parallel.crew(jobs) as crew:
        yield from ph1._backward(_all_blocks(chunks, max_size, crew), crew)


def _all_blocks(chunks: Stream, max_size: int | None, crew: Crew) -> Iterator[_blocks.Cut]:
    """Yield the blocks of all the joined files as one series, so that they share the workers."""
    file = streams.reading(chunks)
    yield from file.wait(header.SIZE)
    head = file.look(header.SIZE)
    if (phase := header.phase_of(head)) in (1, 2):
        rest = streams.ahead(file.rest())
        yield from _blocks.cut(rest if phase == 1 else ph2.decode(rest, crew), max_size)
        return
    if len(head) >= 4 and phase is None:
        kind = header.identify(head)
        raise ValueError(f"not a phasezip file but {kind}" if kind else "not a phasezip file")
    while True:
        for block in _member_blocks(file, max_size, crew):
            yield block
            if block and max_size is not None:
                max_size -= _blocks.size(block) - 1
        if not (yield from records.another_follows(file)):  # type: ignore[misc]
            return


def _member_blocks(file: Reader, max_size: int | None, crew: Crew) -> Iterator[_blocks.Cut]:
    """Yield the blocks of one .ph3 file. A fault in its end record waits for the last of them.

    Offsets in the phases inside it would mislead, so their faults are placed at its start.
    """
    start = file.tell()
    faults: list[ValueError | None] = []

    def ph2_file() -> Iterator[bytes]:
        yield streams.PAUSE
        yield from file.wait(header.SIZE)
        try:
            faults.append(
                (
                    yield from records.member(
                        file.take(header.SIZE), file.take, file.wait, start, crew
                    )
                )
            )
        except ValueError as fault:
            faults.append(fault)
            raise

    try:
        for block in _blocks.cut(ph2.decode(ph2_file(), crew), max_size):
            yield block and (start, *block[1:])
    except ValueError as error:
        if not any(faults):
            raise ValueError(re.sub(r"^byte \d+", f"byte {start}", str(error))) from None
    for fault in filter(None, faults):
        raise fault
