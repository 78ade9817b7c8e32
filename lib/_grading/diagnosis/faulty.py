"""Phases 1 and 2 done wrong on purpose, with the mistakes in catalogue.py.

Each generator yields pairs: a list of the mistakes that it has made, and the bytes that result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import groupby

from ... import ph1, tokens
from ..._base import header, streams
from ...plain import phase2
from ..cases import COURSE_BLOCK_SIZE, Case, has_header
from ..verdict import Mistake
from . import catalogue
from .mistakes import Variants

_LARGEST_SORTED = 1000  # Bytes in a block. All its rotations take the square of that.

_Codes = list["int | str"]  # As in plain/phase2.py: numbers, and characters for new symbols.
_RunCoder = Callable[[int], list[int]]  # From a run's length to the codes that are written for it.


def possible_bodies(case: Case) -> Variants:
    """Yield what follows the header in a case's output: the right bytes, then each wrong one."""
    right = case.expected[header.SIZE :] if has_header(case) else case.expected
    for in_reading, given in _ways_to_read(case.given):
        yield in_reading, right
        with suppress(ValueError):  # A mistake that ends in a crash gives no bytes to compare.
            for in_transform, body in _ways_to_transform(case, given):
                yield in_reading + in_transform, body


def _ways_to_read(data: bytes) -> Variants:
    yield [], data
    if b"\r" in data:
        yield [catalogue.CR_AS_LF], data.replace(b"\r", b"\n")
    if b"\r\n" in data:
        yield [catalogue.CR_AS_LF], data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _ways_to_transform(case: Case, given: bytes) -> Variants:
    if case.phase == 1 and case.encoding:
        yield from _forward(given, header.unpack(1, case.expected))
    elif case.phase == 1:
        yield from _backward(given[header.SIZE :], header.unpack(1, given))
    elif case.phase == 2 and case.encoding:
        yield from _encode(given[header.SIZE :])
    elif case.phase == 2:
        yield from _decode(given[header.SIZE :])


def _forward(text: bytes, block_size: int) -> Variants:
    """Yield the bodies of phase 1 files."""
    for mistakes, size in _block_sizes(block_size):
        file = b"".join(ph1.forward([text], size))
        body = file[header.SIZE :]
        yield mistakes, body
        yield from _as_lines(mistakes, list(streams.slices([body], size + 1)))
        if len(text) % size == 0:
            yield [*mistakes, catalogue.EMPTY_BLOCK], body + ph1.MARKER
        yield [*mistakes, catalogue.NO_MARKER], body.replace(ph1.MARKER, b"")
        # The marker may be missing from the last block only.
        yield [*mistakes, catalogue.NO_MARKER], b"".join(body.rsplit(ph1.MARKER, 1))
        if size <= _LARGEST_SORTED:
            yield (
                [*mistakes, catalogue.NO_MARKER],
                b"".join(map(_unmarked_column, streams.slices([text], size))),
            )


def _unmarked_column(block: bytes) -> bytes:
    rotations = sorted(block[start:] + block[:start] for start in range(len(block)))
    return bytes(rotation[-1] for rotation in rotations)


def _backward(body: bytes, block_size: int) -> Variants:
    """Yield the texts that a phase 1 body may be decoded to."""
    for mistakes, size in _block_sizes(block_size):
        for from_end in False, True:
            texts = [_invert(last, from_end) for last in streams.slices([body], size + 1)]
            yield mistakes, b"".join(texts)
            yield from _as_lines(mistakes, texts)
            yield mistakes, b"".join(texts).replace(ph1.MARKER, b"")
            for with_markers in (
                b"".join(text + ph1.MARKER for text in texts),
                b"".join(ph1.MARKER + text for text in texts),
                b"".join(texts) + ph1.MARKER,
                ph1.MARKER.join(texts),
            ):
                yield [*mistakes, catalogue.MARKER_LEFT], with_markers


def _as_lines(earlier: list[Mistake], blocks: list[bytes]) -> Variants:
    """Yield the blocks with a newline after each. `earlier` is the mistakes made so far."""
    for ending in b"", b"\n":
        yield [*earlier, catalogue.LINE_PER_BLOCK], b"\n".join(blocks) + ending


def _block_sizes(right: int) -> Iterator[tuple[list[Mistake], int]]:
    """Yield the right block size, and then the one that is often hard-coded."""
    yield [], right
    yield [catalogue.FIXED_SIZE], COURSE_BLOCK_SIZE


def _invert(last: bytes, from_end: bool) -> bytes:
    """Return a block's text, rebuilt from its start or from its end.

    Like a student's inverse BWT, this does not notice when the block is corrupt.
    """
    links = sorted(range(len(last)), key=last.__getitem__)
    if from_end:
        links = sorted(range(len(last)), key=links.__getitem__)  # The inverse permutation.
    row = max(last.find(ph1.MARKER), 0)
    text = bytearray()
    for _ in range(len(last) - 1):
        row = links[row]
        text.append(last[row])
    if from_end:
        text.reverse()
    return bytes(text)


def _encode(body: bytes) -> Variants:
    """Yield the bodies of phase 2 files."""
    codes = phase2.mtf_encode(body)
    yield from _run_codings([], codes)
    yield from _run_codings([catalogue.NEW_TO_FRONT], _mtf_with_new_in_front(body))
    yield from _first_run_codings(codes)
    unmarked = phase2.mtf_encode(body.replace(ph1.MARKER, b""))
    yield [catalogue.MARKER_LOST], _to_bytes(phase2.run_length_encode(unmarked))
    with_runs = phase2.run_length_encode(codes)
    for bias in 0, tokens.BIAS - 1, tokens.BIAS + 1:
        yield [catalogue.NOT_PLUS_128], _to_bytes(with_runs, bias)
    for bias in 0, tokens.BIAS:
        digits = [str(item + bias) if isinstance(item, int) else item for item in with_runs]
        yield [catalogue.AS_DIGITS], "".join(digits).encode("latin-1")
    pairs = zip([None, *with_runs], with_runs)
    bare_counts = [chr(int(item)) if before == 0 else item for before, item in pairs]
    yield [catalogue.NOT_PLUS_128], _to_bytes(bare_counts)
    for new_symbols_too in True, False:
        lowered = _counted_from_zero(codes, new_symbols_too)
        # The front of the list is now code 0, but the student may still look for runs of 1s.
        for run_code in 0, 1:
            coder = partial(_split_run, run_code=run_code)
            yield [catalogue.FROM_ZERO], _to_bytes(_collapse_runs(lowered, coder, run_code))


def _mtf_with_new_in_front(body: bytes) -> _Codes:
    known = bytearray()
    codes: _Codes = []
    for byte in body:
        if byte in known:
            codes.append(known.index(byte) + 1)
            known.remove(byte)
        else:
            codes += [len(known) + 1, chr(byte)]
        known.insert(0, byte)
    return codes


def _first_run_codings(codes: _Codes) -> Variants:
    """Yield the ways in which [1, 'a', 1, 1] is written by those who see a run of three in it."""
    end = 2
    while end < len(codes) and codes[end] == 1:
        end += 1
    length = end - 1
    if tokens.MIN_RUN <= length <= tokens.MAX_RUN:
        symbol = codes[1]
        for start in [0, symbol, length], [0, length, symbol], [1, symbol, 0, length]:
            for mistakes, rest in _run_codings([catalogue.FIRST_RUN], codes[end:]):
                yield mistakes, _to_bytes(start) + rest


def _counted_from_zero(codes: _Codes, new_symbols_too: bool) -> _Codes:
    """Return the codes less 1. Those that announce a new symbol may be left as they are."""
    lowered: _Codes = []
    for code, following in zip(codes, [*codes[1:], 0]):
        announces_symbol = isinstance(following, str)
        if isinstance(code, int) and (new_symbols_too or not announces_symbol):
            lowered.append(code - 1)
        else:
            lowered.append(code)
    return lowered


def _run_codings(earlier: list[Mistake], codes: _Codes) -> Variants:
    """Yield the bytes for MTF codes, with each way to write the runs and to end the last one."""
    end = len(codes)
    while end > 0 and codes[end - 1] == 1:
        end -= 1
    last_run = len(codes) - end

    coders: list[tuple[list[Mistake], _RunCoder]] = [
        (earlier, _split_run),
        ([*earlier, catalogue.RUNS_OF_TWO], partial(_split_run, shortest=2)),
        ([*earlier, catalogue.RUNS_OF_TWO], _collapse_exact_pair),
        ([*earlier, catalogue.RUN_OF_THREE], partial(_split_run, shortest=4)),
        ([*earlier, catalogue.LONG_RUN], partial(_unsplit_run, modulus=256)),
        ([*earlier, catalogue.LONG_RUN], partial(_unsplit_run, modulus=128)),
    ]
    for mistakes, coder in coders:
        before = _to_bytes(_collapse_runs(codes[:end], coder))
        yield mistakes, before + _to_bytes(coder(last_run))
        # When the input ends, all of the last run is pending, or what is left after runs of 127.
        for pending in {last_run, last_run % tokens.MAX_RUN} - {0}:
            written = before + _to_bytes(coder(last_run - pending))
            yield [*mistakes, catalogue.LAST_RUN], written
            yield [*mistakes, catalogue.LAST_RUN_PLAIN], written + _to_bytes([1] * pending)
            if pending == 2:
                yield [*mistakes, catalogue.LAST_PAIR], written + _to_bytes([0, 2])


def _split_run(length: int, shortest: int = tokens.MIN_RUN, run_code: int = 1) -> list[int]:
    """Return runs of 127 and then the remainder. With the defaults, this is the right way."""
    full, rest = divmod(length, tokens.MAX_RUN)
    codes = [0, tokens.MAX_RUN] * full
    if rest >= shortest:
        return codes + [0, rest]
    return codes + [run_code] * rest


def _collapse_exact_pair(length: int) -> list[int]:
    """Collapse a run of two, but not the two that are left over from a longer run."""
    return [0, 2] if length == 2 else _split_run(length)


def _unsplit_run(length: int, modulus: int) -> list[int]:
    """Return one run however long it is, with a count that wraps around."""
    if length < tokens.MIN_RUN:
        return [1] * length
    return [0, length % modulus]


def _collapse_runs(codes: _Codes, coder: _RunCoder, run_code: int = 1) -> _Codes:
    """Return the codes, with each run of `run_code` replaced by what `coder` makes of it."""
    coded: _Codes = []
    for code, group in groupby(codes):
        if code == run_code:
            coded += coder(len(list(group)))
        else:
            coded += group
    return coded


def _to_bytes(coded: Iterable[int | str], bias: int = tokens.BIAS) -> bytes:
    """Return numbers plus the bias, wrapped around to fit a byte, and characters as they are."""
    return bytes(ord(item) if isinstance(item, str) else (item + bias) % 256 for item in coded)


def _decode(body: bytes) -> Variants:
    """Yield the bodies of phase 1 files."""
    for mistakes in [], [catalogue.NEW_TO_FRONT]:
        decoded, last_run = _decode_unchecked(body, new_to_front=catalogue.NEW_TO_FRONT in mistakes)
        yield mistakes, decoded
        if last_run:
            yield [*mistakes, catalogue.LAST_RUN], decoded[:-last_run]
        yield [*mistakes, catalogue.MARKER_LOST], decoded.replace(ph1.MARKER, b"")
    yield [catalogue.COUNT_AS_CODE], _decode_unchecked(body, rereads_count=True)[0]


def _decode_unchecked(
    body: bytes, new_to_front: bool = False, rereads_count: bool = False
) -> tuple[bytes, int]:
    """Return a phase 2 body decoded, and the length of the run that it ends with, or 0.

    Like a student's decoder, this does not notice a new symbol that is already in the list.
    """
    known, decoded = bytearray(), bytearray()
    last_run = 0
    at = 0
    while at < len(body):
        code = body[at] ^ tokens.BIAS
        following = body[at + 1] if at + 1 < len(body) else 0
        last_run = 0
        if code == 0:
            last_run = following ^ tokens.BIAS
            decoded += known[:1] * last_run
            at += 1 if rereads_count else 2
        elif code <= len(known):
            known.insert(0, known.pop(code - 1))
            decoded.append(known[0])
            at += 1
        else:
            known.insert(0 if new_to_front else len(known), following)
            decoded.append(following)
            at += 2
    return bytes(decoded), last_run
