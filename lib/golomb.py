"""The Golomb code of Secret Agent 00111's gizmo (docs/formats/golomb.md).

A run of n favourable events is n >> e one bits, a zero, and the low e bits of n. The functions
named for streams work on events as events.py spells them; the others take and give truth values.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from . import events, header
from ._base import automaton, bits, streams
from ._base.streams import Stream

MAX_EXPONENT = 32
MAX_EVENTS = 1 << 30  # Six bytes can claim four billion, so decoding has a default limit.
_STEP = 1 << 16  # Bytes decoded at a time.
_PIECE = 1 << 22  # The most events written at a time.

# Each one bit is worth a power of two, wherever in a code it stands. The decoder's rule spells out
# the events of a small power. A larger one stays as a byte, its exponent, until the limit has been
# checked.
_SMALL_POWERS = 6
_RUN_END = b"0"


def rle(flags: Iterable[object]) -> list[int]:
    """Return the length of each run of favourable events. An unfavourable one must end each."""
    spelled = events.from_flags(flags)
    if not spelled.endswith(b"0"):
        raise ValueError("run lengths need events that end on an unfavourable one")
    return list(map(len, spelled[:-1].split(b"0")))


def unrle(runs: Iterable[int]) -> list[bool]:
    """Return the events that have these run lengths."""
    flags: list[bool] = []
    for run in runs:
        if run < 0:
            raise ValueError(f"run length {run} is negative")
        flags += [True] * run + [False]
    return flags


def encode(flags: Iterable[object], exponent: int) -> bytes:
    """Return the file for these events."""
    return encoder(exponent)(flags, last=True)


def decode(data: bytes, max_events: int = MAX_EVENTS) -> list[bool]:
    """Return the events of a file."""
    return events.to_flags(b"".join(decode_stream([data], max_events)))


def encoder(exponent: int) -> Callable[..., bytes]:
    """Return send(events, last=False), which gives the bytes that those events complete."""
    write = _writer(exponent)

    def send(flags: Iterable[object] = (), last: bool = False) -> bytes:
        return write(events.from_flags(flags), last)

    return send


def decoder(max_events: int = MAX_EVENTS) -> Callable[..., tuple[int | None, list[bool]]]:
    """Return receive(data, last=False), which gives the exponent, once known, and new events.

    It cannot know which event was appended, so it keeps that too.
    """
    read = _reader(max_events + 1)

    def receive(data: bytes = b"", last: bool = False) -> tuple[int | None, list[bool]]:
        exponent, pieces = read(data, last)
        return exponent, events.to_flags(b"".join(pieces))

    return receive


def encode_stream(stream: Stream, exponent: int) -> Iterator[bytes]:
    """Yield each byte of the file as soon as it is complete."""
    write = _writer(exponent)
    yield write(b"", False)
    for piece in streams.slices(stream, _PIECE):
        yield write(piece, False)
    yield write(b"", True)


def decode_stream(
    stream: Stream, max_events: int = MAX_EVENTS, live: bool = False
) -> Iterator[bytes]:
    """Yield the events of a file. With `live` none is held back, so the appended one comes too."""
    read, held = _reader(max_events + 1), b""
    for data in streams.slices(stream, _STEP):
        for piece in read(data, False)[1]:
            yield from [piece] if live else [held, piece[:-1]]
            held = piece[-1:]
    read(b"", True)


def exponent_for(probability: float) -> int:
    """Return the exponent that suits events that are favourable with this probability."""
    if not 0 < probability < 1:
        raise ValueError("the probability must be between 0 and 1")
    halving_run = -math.log(2) / math.log(probability)
    return min(max(math.floor(math.log2(halving_run)), 0), MAX_EXPONENT)


def best_exponent(stream: Stream) -> int:
    """Return the exponent that codes these events in the fewest bits, the lowest on a tie."""
    tally: Counter[int] = Counter()
    open_run = 0
    for piece in streams.slices(stream, _PIECE):
        runs = list(map(len, piece.split(b"0")))
        runs[0] += open_run
        open_run = runs.pop()
        tally.update(runs)
    tally[open_run] += 1
    return min(
        range(MAX_EXPONENT + 1),
        key=lambda e: sum(count * ((run >> e) + 1 + e) for run, count in tally.items()),
    )


def codeword(run: int, exponent: int) -> str:
    """Return the bits for a run."""
    return "1" * (run >> exponent) + format(run % (1 << exponent), f"0{exponent + 1}b")


def rule(exponent: int, state: str, bit: str) -> tuple[bytes, str]:
    """Read one bit, for automaton.py. The state has a dot for each low bit still to come."""
    if not state and bit == "1":
        return _worth(exponent), state
    left = state[1:] if state else "." * exponent
    worth = _worth(len(left)) if bit == "1" else b""
    return worth if left else worth + _RUN_END, left


def event_count(powers: bytes, exponent: int) -> int:
    """Return how many events the rule's output stands for."""
    large = range(_SMALL_POWERS, exponent + 1)
    return len(powers) + sum(powers.count(power) * ((1 << power) - 1) for power in large)


def _worth(power: int) -> bytes:
    return b"1" * (1 << power) if power < _SMALL_POWERS else bytes([power])


def read_exponent(data: bytes) -> int:
    """Return the exponent with which a file starts."""
    if not data:
        raise ValueError("empty, not a Golomb file")
    if data[0] > MAX_EXPONENT:
        kind = header.identify(data)
        cure = f"this is {kind}" if kind else "gizmo.py --encode makes a Golomb file"
        raise ValueError(f"byte 0: exponent {data[0]} is over {MAX_EXPONENT}; {cure}")
    return data[0]


def _writer(exponent: int) -> Callable[[bytes, bool], bytes]:
    if not 0 <= exponent <= MAX_EXPONENT:
        raise ValueError(f"exponent {exponent} is not between 0 and {MAX_EXPONENT}")
    unsent, open_run = f"{exponent:08b}", 0

    def write(piece: bytes, last: bool) -> bytes:
        nonlocal unsent, open_run
        runs = list(map(len, (piece + b"0" * last).split(b"0")))
        runs[0] += open_run
        # The one bits that an open run has earned will not change, so they can go now.
        earned, open_run = divmod(runs.pop(), 1 << exponent)
        words = {run: codeword(run, exponent) for run in set(runs)}
        data, unsent = bits.whole_bytes(
            unsent + "".join(map(words.__getitem__, runs)) + "1" * earned
        )
        return data + bits.to_bytes(unsent, "1") if last else data

    return write


def _reader(room: int) -> Callable[[bytes, bool], tuple[int | None, Iterable[bytes]]]:
    """Return read(data, last), which gives the exponent and the events of the finished runs."""
    feed: automaton.Feed | None = None
    exponent = open_run = offset = total = 0
    state = automaton.START

    def read(data: bytes, last: bool) -> tuple[int | None, Iterable[bytes]]:
        nonlocal feed, exponent, open_run, offset, total, state
        offset += len(data)
        if feed is None:
            if not (data or last):
                return None, ()
            exponent, data = read_exponent(data), data[1:]
            feed = automaton.reader(partial(rule, exponent))
        powers, state = feed(data)
        end = powers.rfind(_RUN_END) + 1
        carried, open_run = (open_run, 0) if end else (0, open_run)
        open_run += event_count(powers[end:], exponent)
        powers = powers[:end]
        size = carried + event_count(powers, exponent)
        if (total := total + size) > room:
            raise ValueError(f"it holds over {room - 1} events; --max-size raises the limit")
        if last and (state or not total or open_run >> exponent >= 8):  # Up to seven bits pad.
            raise ValueError(f"byte {offset}: the stream is cut inside a code")
        return exponent, _expand(carried, powers, size - carried, exponent)

    return read


def _expand(ones: int, powers: bytes, size: int, exponent: int) -> Iterator[bytes]:
    """Yield `ones` favourable events and then the `size` that `powers` stand for, in pieces."""
    if size > _PIECE and len(powers) == 1:
        ones, powers, size = ones + size, b"", 0
    for done in range(0, ones, _PIECE):
        yield b"1" * min(_PIECE, ones - done)
    if size > _PIECE:
        half = len(powers) // 2
        first = event_count(powers[:half], exponent)
        yield from _expand(0, powers[:half], first, exponent)
        yield from _expand(0, powers[half:], size - first, exponent)
    elif size:
        for power in range(_SMALL_POWERS, exponent + 1):
            if power in powers:
                powers = powers.replace(bytes([power]), b"1" * (1 << power))
        yield powers
