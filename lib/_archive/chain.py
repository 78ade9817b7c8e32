"""All three phases in one process, with the same bytes as the three scripts in a pipeline."""

from __future__ import annotations

from collections.abc import Generator
from operator import index

from .._base import header, streams
from .._base.streams import Stream
from .._core import driver, machine
from .._core.steps import Step, file_reader, text_reader
from .._phase1 import blocks
from .._phase2 import pieces
from .._phase3 import container


def compress(
    data: bytes,
    compresslevel: int | None = None,
    *,
    block_size: int = header.DEFAULT_BLOCK_SIZE,
    jobs: int | None = None,
    coder: str = "huffman",
    independent: bool = False,
) -> bytes:
    """Return the .ph3 file of any bytes. Unless given, `jobs` suits the cores and memory."""
    chunks = compress_stream(
        [data],
        compresslevel,
        block_size=block_size,
        jobs=jobs,
        coder=coder,
        independent=independent,
    )
    return b"".join(chunks)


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
    independent: bool = False,
) -> Generator[bytes, None, None]:
    """Yield what compress() returns, in memory that does not grow with the input.

    Without `read_ahead`, it finishes the work on each chunk before it asks for the next.
    """
    block_size = chosen_block_size(compresslevel, block_size)
    steps = compressing_steps(block_size, coder, independent)
    return driver.run(steps, chunks, chosen_jobs(jobs, block_size), read_ahead)


def decompress_stream(
    chunks: Stream,
    max_size: int | None = None,
    *,
    jobs: int | None = None,
    read_ahead: bool = False,
) -> Generator[bytes, None, None]:
    """Yield what decompress() returns, in the same way as compress_stream()."""
    check_jobs(jobs)
    read_ahead = read_ahead or isinstance(chunks, (list, tuple))

    def restored() -> Generator[bytes, None, None]:
        head, file = streams.peek(streams.as_bytes(chunks), header.SIZE)
        steps = [*_steps_back_to_columns(head), *blocks.backward_steps(max_size)]
        yield from driver.run(
            steps, file, chosen_jobs(jobs, header.stated_block_size(head)), read_ahead
        )

    return restored()


def original_size(chunks: Stream, *, jobs: int | None = None, max_size: int | None = None) -> int:
    """Return how many bytes decompress_stream() would yield, without the inverse BWT."""
    head, file = streams.peek(streams.as_bytes(chunks), header.SIZE)
    steps = [*_steps_back_to_columns(head), blocks.block_reader(max_size)]
    size = 0
    for batch in driver.results(blocks.Batch, steps, file, chosen_jobs(jobs, 0), read_ahead=True):
        size += sum(len(block.last_column) - len(blocks.MARKER) for block in batch.blocks)
    return size


def compressing_steps(block_size: int, coder: str, independent: bool) -> list[Step]:
    """Return the steps from a text to its .ph3 file."""
    splitter = [blocks.splitter(block_size)] if independent else []
    return [
        text_reader(block_size),
        *splitter,
        *blocks.forward_steps(),
        *pieces.encoding_steps(),
        *container.encoding_steps(coder, is_own_phase_2=True),
    ]


def _steps_back_to_columns(head: bytes) -> list[Step]:
    """Return the steps from a file that starts with `head` to a phase 1 body."""
    phase = header.phase_of(head)
    if phase == 1:
        return [file_reader(1)]
    if phase == 2:
        return [file_reader(2), *pieces.decoding_steps()]
    if phase == 3 or header.MAGIC[3].startswith(head):  # It may be cut inside its magic.
        return [*container.decoding_steps(may_be_joined=True), *pieces.decoding_steps()]
    kind = header.identify(head)
    raise ValueError(f"not a phasezip file but {kind}" if kind else "not a phasezip file")


def chosen_block_size(level: int | None, block_size: int) -> int:
    """Return the block size that a caller has asked for, in either way."""
    if level is None:
        return block_size
    if index(level) not in header.LEVELS:
        raise ValueError(f"compresslevel must be between 1 and 9, not {level}")
    if block_size != header.DEFAULT_BLOCK_SIZE:
        raise ValueError("give compresslevel or block_size, not both")
    return header.LEVELS[level]


def chosen_jobs(jobs: int | None, block_size: int) -> int:
    """Return the number of workers that a caller has asked for, or else the default."""
    check_jobs(jobs)
    return jobs or machine.default_jobs(block_size)


def check_jobs(jobs: int | None) -> None:
    """Raise ValueError if a caller has asked for no workers."""
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
