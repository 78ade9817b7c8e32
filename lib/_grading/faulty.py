"""Phases 1 and 2 done wrong on purpose, in the ways that students do them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import groupby, product

from .. import assignment, header, ph1, tokens
from .._base import streams

NEW_TO_FRONT = "new symbols moved to the front; they join the end of the list and stay there"
FROM_ZERO = "positions counted from 0; they count from 1, as code 0 means a run"
RUNS_OF_TWO = "runs of two collapsed; only three or more 1s become a run"
LAST_RUN = "the last run dropped; write the pending 1s when the input ends"
LAST_RUN_PLAIN = (
    "the last run left as plain 81 bytes; at the end too, three or more 1s become a run"
)
LAST_PAIR = "a last pair of 1s collapsed; at the end too, only three or more become a run"
LONG_RUN = "a run over 127 not split; write runs of 127 and then the remainder"
MARKER_LEFT = "the end marker left in the decoded text; drop each block's 03"
FIXED_SIZE = "the block size fixed at {}; use the one from --blocksize or the input's header"

Outputs = Iterator[tuple[list[str], bytes]]  # The mistakes made, and the bytes that result.
_Codes = list["int | str"]


def forward(text: bytes, block_size: int, other_sizes: list[int]) -> Outputs:
    """Yield the bodies of phase 1 files."""
    for size in block_size, *other_sizes:
        body = b"".join(ph1.forward([text], size))[header.SIZE :]
        yield [FIXED_SIZE.format(size)] * (size != block_size), body


def backward(body: bytes, block_size: int, other_sizes: list[int]) -> Outputs:
    """Yield texts. A student's walk takes its steps even through a block that is not sound."""
    for size, from_end in product((block_size, *other_sizes), (False, True)):
        made = [FIXED_SIZE.format(size)] * (size != block_size)
        texts = [_walk(last, from_end) for last in streams.slices([body], size + 1)]
        yield made, b"".join(texts)
        yield made, b"".join(texts).replace(ph1.MARKER, b"")
        for marked in (
            b"".join(text + ph1.MARKER for text in texts),
            b"".join(ph1.MARKER + text for text in texts),
            b"".join(texts) + ph1.MARKER,
            ph1.MARKER.join(texts),
        ):
            yield [*made, MARKER_LEFT], marked


def encode(body: bytes) -> Outputs:
    """Yield the bodies of phase 2 files."""
    right = assignment.mtf_encode(body)
    for made, codes in ([], right), ([NEW_TO_FRONT], _new_to_front(body)):
        for more, spelled in _run_codings(codes):
            yield made + more, spelled

    # The student's run coder may go on looking for 1s, or may follow the front to code 0.
    for new_too, front in product((True, False), (0, 1)):
        lowered = [
            code - (new_too or not isinstance(after, str)) if isinstance(code, int) else code
            for code, after in zip(right, [*right[1:], 0])
        ]
        yield [FROM_ZERO], _spelled(lowered, _split_runs(front=front), front)


def decode(body: bytes) -> Outputs:
    """Yield the bodies of phase 1 files. A student's list takes the same literal twice."""
    for new_to_front in False, True:
        known, out, last_run = bytearray(), bytearray(), 0
        source = iter(body)
        for byte in source:
            code, last_run = byte ^ tokens.BIAS, 0
            if code == 0:
                last_run = next(source, 0) ^ tokens.BIAS
                out += known[:1] * last_run
            elif code <= len(known):
                known.insert(0, known.pop(code - 1))
                out.append(known[0])
            else:
                out.append(next(source, 0))
                known.insert(0 if new_to_front else len(known), out[-1])
        made = [NEW_TO_FRONT] * new_to_front
        yield made, bytes(out)
        if last_run:
            yield [*made, LAST_RUN], bytes(out[:-last_run])


def _walk(last: bytes, from_end: bool) -> bytes:
    """Return a block's text, read on from its start or back from its end."""
    links = sorted(range(len(last)), key=last.__getitem__)
    if from_end:
        links = sorted(range(len(last)), key=links.__getitem__)
    row, text = max(last.find(ph1.MARKER), 0), bytearray()
    for _ in last[1:]:
        row = links[row]
        text.append(last[row])
    return bytes(text[::-1] if from_end else text)


def _new_to_front(body: bytes) -> _Codes:
    known = bytearray()
    codes: _Codes = []
    for byte in body:
        if (position := known.find(byte)) < 0:
            codes += [len(known) + 1, chr(byte)]
        else:
            codes.append(position + 1)
            del known[position]
        known.insert(0, byte)
    return codes


def _run_codings(codes: _Codes) -> Outputs:
    pending = next((n for n, code in enumerate(reversed(codes)) if code != 1), 0)
    ways: list[tuple[list[str], Callable[[int], list[int]]]] = [
        ([], _split_runs()),
        ([RUNS_OF_TWO], _split_runs(shortest=2)),
        ([RUNS_OF_TWO], lambda length: [0, 2] if length == 2 else _split_runs()(length)),
        ([LONG_RUN], _whole_runs(modulus=256)),
        ([LONG_RUN], _whole_runs(modulus=128)),
    ]
    for made, run in ways:
        before = _spelled(codes[: len(codes) - pending], run)
        yield made, before + _bytes(run(pending))
        for rest in {pending, pending % tokens.MAX_RUN} - {0}:  # Full runs may have been written.
            written = before + _bytes(run(pending - rest))
            yield [*made, LAST_RUN], written
            yield [*made, LAST_RUN_PLAIN], written + _bytes([1] * rest)
            if rest == 2:
                yield [*made, LAST_PAIR], written + _bytes([0, 2])


def _split_runs(shortest: int = tokens.MIN_RUN, front: int = 1) -> Callable[[int], list[int]]:
    def run(length: int) -> list[int]:
        full, rest = divmod(length, tokens.MAX_RUN)
        return [0, tokens.MAX_RUN] * full + ([0, rest] if rest >= shortest else [front] * rest)

    return run


def _whole_runs(modulus: int) -> Callable[[int], list[int]]:
    return lambda length: [0, length % modulus] if length >= tokens.MIN_RUN else [1] * length


def _spelled(codes: _Codes, run: Callable[[int], list[int]], front: int = 1) -> bytes:
    """Return the bytes for MTF codes, with `run` coding each stretch of the code `front`."""
    coded: _Codes = []
    for code, group in groupby(codes):
        items = list(group)
        coded += run(len(items)) if code == front else items
    return _bytes(coded)


def _bytes(coded: _Codes | list[int]) -> bytes:
    return bytes(
        ord(item) if isinstance(item, str) else (item ^ tokens.BIAS) % 256 for item in coded
    )
