"""The Golomb code of Secret Agent 00111's gizmo (docs/formats/golomb.md).

A run of n favourable events is written as n >> e one bits, a zero, and the low e bits of n.

encode_stream(), decode_stream() and best_exponent() work on events as bytes, such as b"1101". The
other functions that take or return events use truth values.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain

from ._base import automaton, bits, header, streams
from ._base.streams import Stream
from ._texts import events

MAX_EXPONENT = 32
MAX_EVENTS = 1 << 30  # Six bytes can claim four billion, so decoding has a default limit.
_CHUNK = 1 << 16  # Bytes decoded at a time.
_PIECE = 1 << 22  # The most events written at a time.

# Each one bit of a code stands for 2**k favourable events, for some k. So a few bits can stand for
# billions, and the decoder must count events before it makes them. It first writes a short form,
# called `powers` below, in which a single byte of value k stands for 2**k events. Only where k is
# under _SMALL_POWERS does it write the events themselves.
_SMALL_POWERS = 6
_RUN_END = b"0"


def rle(flags: Iterable[object]) -> list[int]:
    """Return the length of each run of favourable events. The last event must be unfavourable."""
    digits = events.from_flags(flags)
    if not digits.endswith(b"0"):
        raise ValueError("run lengths need events that end on an unfavourable one")
    return _run_lengths(digits[:-1])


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
    """Return receive(data, last=False), which gives the exponent (once known) and the new events.

    The encoder appends one unfavourable event. This decoder cannot tell which event is the last,
    so it gives that one too.
    """
    read = _reader(max_events)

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
    """Yield the events of a file.

    The latest event is held back until another follows, so that the appended one is dropped. With
    `live`, nothing is held back, and the appended event comes out too.
    """
    read = _reader(max_events)
    held = b""
    for data in streams.slices(stream, _CHUNK):
        _, pieces = read(data, False)
        for piece in pieces:
            if live:
                yield piece
            else:
                yield held
                yield piece[:-1]
                held = piece[-1:]
    read(b"", True)


def exponent_for(probability: float) -> int:
    """Return the exponent that suits events that are favourable with this probability."""
    if not 0 < probability < 1:
        raise ValueError("the probability must be between 0 and 1")
    median_run = -math.log(2) / math.log(probability)
    exponent = math.floor(math.log2(median_run))
    return min(max(exponent, 0), MAX_EXPONENT)


def best_exponent(stream: Stream) -> int:
    """Return the exponent that codes these events in the fewest bits, the lowest on a tie."""
    counts: Counter[int] = Counter()
    open_run = 0  # The length so far of the run that has not yet ended.
    for piece in streams.slices(stream, _PIECE):
        runs = _run_lengths(piece, open_run)
        open_run = runs.pop()
        counts.update(runs)
    counts[open_run] += 1

    def total_bits(exponent: int) -> int:
        return sum(count * ((run >> exponent) + 1 + exponent) for run, count in counts.items())

    return min(range(MAX_EXPONENT + 1), key=total_bits)


def _run_lengths(piece: bytes, open_run: int = 0) -> list[int]:
    """Return the lengths of the runs in some events that follow `open_run` favourable ones.

    The last length is that of the run which is still open, and may be 0.
    """
    runs = list(map(len, piece.split(_RUN_END)))
    runs[0] += open_run
    return runs


def codeword(run: int, exponent: int) -> str:
    """Return the bits for a run."""
    quotient, remainder = divmod(run, 1 << exponent)
    return "1" * quotient + f"{remainder:0{exponent + 1}b}"  # The extra digit is the zero bit.


def rule(exponent: int, state: str, bit: str) -> tuple[bytes, str]:
    """Read one bit, for automaton.py. Return its events in the short form, and the next state.

    The state is empty among a code's leading ones. After the zero, it has a dot for each low bit
    that is still to come.
    """
    if state:
        state = state[1:]
        powers = _power(len(state)) if bit == "1" else b""
    elif bit == "1":
        return _power(exponent), state
    else:
        state = "." * exponent
        powers = b""
    if not state:
        powers += _RUN_END
    return powers, state


def _power(power: int) -> bytes:
    """Return the short form of 2**power favourable events."""
    return b"1" * (1 << power) if power < _SMALL_POWERS else bytes([power])


def event_count(powers: bytes, exponent: int) -> int:
    """Return how many events some output of rule() stands for."""
    count = len(powers)
    for power in range(_SMALL_POWERS, exponent + 1):
        count += powers.count(power) * ((1 << power) - 1)  # len() has counted each of these as 1.
    return count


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
    """Return write(events, last), which gives the bytes of the file that those events complete."""
    if not 0 <= exponent <= MAX_EXPONENT:
        raise ValueError(f"exponent {exponent} is not between 0 and {MAX_EXPONENT}")
    unsent = f"{exponent:08b}"  # Bits that have not yet been returned.
    open_run = 0  # Favourable events that no bit stands for yet.

    def write(piece: bytes, last: bool) -> bytes:
        nonlocal unsent, open_run
        if last:
            piece = piece + _RUN_END
        runs = _run_lengths(piece, open_run)
        # However the open run ends, its code starts with these one bits, so they can go now.
        ones, open_run = divmod(runs.pop(), 1 << exponent)
        codewords = {run: codeword(run, exponent) for run in set(runs)}
        coded = "".join(map(codewords.__getitem__, runs))
        data, unsent = bits.whole_bytes(unsent + coded + "1" * ones)
        if last:
            data += bits.to_bytes(unsent, padding="1")
        return data

    return write


def _reader(max_events: int) -> Callable[[bytes, bool], tuple[int | None, Iterable[bytes]]]:
    """Return read(data, last), which gives the exponent and the events of the finished runs."""
    feed: automaton.Feed | None = None  # It is made when the exponent arrives.
    exponent = 0
    offset = 0
    total = 0  # Events in the finished runs.
    open_run = 0  # Events so far in the run that is not finished.

    def read(data: bytes, last: bool) -> tuple[int | None, Iterable[bytes]]:
        nonlocal feed, exponent, offset, total, open_run
        offset += len(data)
        if feed is None:
            if not data and not last:
                return None, ()
            exponent = read_exponent(data)
            data = data[1:]
            feed = automaton.reader(partial(rule, exponent))

        powers, state = feed(data)
        end = powers.rfind(_RUN_END) + 1
        finished, unfinished = powers[:end], powers[end:]
        earlier = 0  # Events of the first finished run that came in earlier calls.
        if finished:
            earlier, open_run = open_run, 0
        open_run += event_count(unfinished, exponent)
        size = event_count(finished, exponent)

        total += earlier + size
        if total > max_events + 1:  # The appended event does not count.
            raise ValueError(f"it holds over {max_events} events; --max-size raises the limit")
        if last:
            padding_bits = open_run >> exponent
            if state != automaton.START or total == 0 or padding_bits > 7:
                raise ValueError(f"byte {offset}: the stream is cut inside a code")
        return exponent, chain(_favourable(earlier), _expand(finished, size, exponent))

    return read


def _favourable(count: int) -> Iterator[bytes]:
    """Yield `count` favourable events, at most _PIECE at a time."""
    for done in range(0, count, _PIECE):
        yield b"1" * min(_PIECE, count - done)


def _expand(powers: bytes, size: int, exponent: int) -> Iterator[bytes]:
    """Yield the `size` events that `powers` stand for, at most _PIECE at a time."""
    if size == 0:
        return
    if size <= _PIECE:
        for power in range(_SMALL_POWERS, exponent + 1):
            if power in powers:
                powers = powers.replace(bytes([power]), b"1" * (1 << power))
        yield powers
    elif len(powers) == 1:
        yield from _favourable(size)
    else:
        half = len(powers) // 2
        first_size = event_count(powers[:half], exponent)
        yield from _expand(powers[:half], first_size, exponent)
        yield from _expand(powers[half:], size - first_size, exponent)
