"""Phases 1 and 2 done wrong on purpose, in the ways that students do them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby

from ... import ph1, tokens
from ..._base import header, streams
from ..._base.records import NamedTuple
from ...plain import phase2
from ..texts import COURSE_BLOCK_SIZE

# The cure suits any language. `step` is the handout's, or None for reading and writing files.
Mistake = NamedTuple("Mistake", [("title", str), ("cure", str), ("step", "str | None")])

_MTF, _RUNS = "move-to-front", "run lengths"
NEW_TO_FRONT = Mistake(
    "new symbols moved to the front", "they join the end of the list and stay there", _MTF
)
FROM_ZERO = Mistake("positions counted from 0", "they count from 1, as code 0 means a run", _MTF)
RUNS_OF_TWO = Mistake("runs of two collapsed", "only three or more 1s become a run", _RUNS)
LAST_RUN = Mistake("the last run dropped", "write the pending 1s when the input ends", _RUNS)
LAST_RUN_PLAIN = Mistake(
    "the last run left as plain 81 bytes", "at the end too, three or more 1s become a run", _RUNS
)
LAST_PAIR = Mistake(
    "a last pair of 1s collapsed", "at the end too, only three or more become a run", _RUNS
)
LONG_RUN = Mistake("a run over 127 not split", "write runs of 127 and then the remainder", _RUNS)
FIRST_RUN = Mistake(
    "the first symbol's code counted in a run",
    "the 1 that announces it is not part of any run",
    _RUNS,
)
NOT_PLUS_128 = Mistake(
    "numbers not raised by 128", "add just 128 to each code and each count", None
)
MARKER_LEFT = Mistake("the end marker left in the decoded text", "drop each block's 03", "marker")
NO_MARKER = Mistake(
    "the end marker missing", "every block of a phase 1 file holds one 03", "marker"
)
MARKER_LOST = Mistake(
    "the end marker missing", "to phase 2, 03 is a character like any other", None
)
EMPTY_BLOCK = Mistake(
    "an empty block at the end", "write none after a text that fills its last block", "blocks"
)
LINE_PER_BLOCK = Mistake(
    "a newline after each block", "write the blocks with nothing between them", None
)
AS_DIGITS = Mistake("numbers written as digits", "each is one byte, its value plus 128", None)
FIXED_SIZE = Mistake(
    f"the block size fixed at {COURSE_BLOCK_SIZE}",
    "use the one from --blocksize or the input's header",
    "blocks",
)

_LARGEST_SORTED = 1000  # Bytes in a block. All its rotations take the square of that.

Variants = Iterator[tuple[list[Mistake], bytes]]  # The mistakes made, and the bytes that result.
_Codes = list["int | str"]  # As in plain/phase2.py: numbers, and characters for new symbols.
_RunCoder = Callable[[int], list[int]]  # From a run's length to the codes that are written for it.


def forward(text: bytes, block_size: int) -> Variants:
    """Yield the bodies of phase 1 files."""
    for made, size in _block_sizes(block_size):
        file = b"".join(ph1.forward([text], size))
        body = file[header.SIZE :]
        yield made, body
        yield from _as_lines(made, list(streams.slices([body], size + 1)))
        if len(text) % size == 0:
            yield [*made, EMPTY_BLOCK], body + ph1.MARKER
        yield [*made, NO_MARKER], body.replace(ph1.MARKER, b"")
        yield [*made, NO_MARKER], b"".join(body.rsplit(ph1.MARKER, 1))  # From the last block only.
        if size <= _LARGEST_SORTED:
            yield [*made, NO_MARKER], b"".join(map(_unmarked_column, streams.slices([text], size)))


def _unmarked_column(block: bytes) -> bytes:
    rotations = sorted(block[start:] + block[:start] for start in range(len(block)))
    return bytes(rotation[-1] for rotation in rotations)


def backward(body: bytes, block_size: int) -> Variants:
    """Yield the texts that a phase 1 body may be decoded to."""
    for made, size in _block_sizes(block_size):
        for from_end in False, True:
            texts = [_invert(last, from_end) for last in streams.slices([body], size + 1)]
            yield made, b"".join(texts)
            yield from _as_lines(made, texts)
            yield made, b"".join(texts).replace(ph1.MARKER, b"")
            for with_markers in (
                b"".join(text + ph1.MARKER for text in texts),
                b"".join(ph1.MARKER + text for text in texts),
                b"".join(texts) + ph1.MARKER,
                ph1.MARKER.join(texts),
            ):
                yield [*made, MARKER_LEFT], with_markers


def _as_lines(earlier: list[Mistake], blocks: list[bytes]) -> Variants:
    for ending in b"", b"\n":
        yield [*earlier, LINE_PER_BLOCK], b"\n".join(blocks) + ending


def _block_sizes(right: int) -> Iterator[tuple[list[Mistake], int]]:
    """Yield each block size to try, after the mistakes that using it would be."""
    yield [], right
    yield [FIXED_SIZE], COURSE_BLOCK_SIZE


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


def encode(body: bytes) -> Variants:
    """Yield the bodies of phase 2 files."""
    codes = phase2.mtf_encode(body)
    yield from _run_codings([], codes)
    yield from _run_codings([NEW_TO_FRONT], _mtf_with_new_in_front(body))
    yield from _first_run_codings(codes)
    unmarked = phase2.mtf_encode(body.replace(ph1.MARKER, b""))
    yield [MARKER_LOST], _to_bytes(phase2.run_length_encode(unmarked))
    with_runs = phase2.run_length_encode(codes)
    for bias in 0, tokens.BIAS - 1, tokens.BIAS + 1:
        yield [NOT_PLUS_128], _to_bytes(with_runs, bias)
    for bias in 0, tokens.BIAS:
        digits = [str(item + bias) if isinstance(item, int) else item for item in with_runs]
        yield [AS_DIGITS], "".join(digits).encode("latin-1")
    pairs = zip([None, *with_runs], with_runs)
    bare_counts = [chr(int(item)) if before == 0 else item for before, item in pairs]
    yield [NOT_PLUS_128], _to_bytes(bare_counts)
    for new_symbols_too in True, False:
        lowered = _counted_from_zero(codes, new_symbols_too)
        # The front of the list is now code 0, but the student may still look for runs of 1s.
        for run_code in 0, 1:
            coder = partial(_split_run, run_code=run_code)
            yield [FROM_ZERO], _to_bytes(_collapse_runs(lowered, coder, run_code))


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
            for made, rest in _run_codings([FIRST_RUN], codes[end:]):
                yield made, _to_bytes(start) + rest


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
        ([*earlier, RUNS_OF_TWO], partial(_split_run, shortest=2)),
        ([*earlier, RUNS_OF_TWO], _collapse_exact_pair),
        ([*earlier, LONG_RUN], partial(_unsplit_run, modulus=256)),
        ([*earlier, LONG_RUN], partial(_unsplit_run, modulus=128)),
    ]
    for made, coder in coders:
        before = _to_bytes(_collapse_runs(codes[:end], coder))
        yield made, before + _to_bytes(coder(last_run))
        # When the input ends, all of the last run is pending, or what is left after runs of 127.
        for pending in {last_run, last_run % tokens.MAX_RUN} - {0}:
            written = before + _to_bytes(coder(last_run - pending))
            yield [*made, LAST_RUN], written
            yield [*made, LAST_RUN_PLAIN], written + _to_bytes([1] * pending)
            if pending == 2:
                yield [*made, LAST_PAIR], written + _to_bytes([0, 2])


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


def decode(body: bytes) -> Variants:
    """Yield the bodies of phase 1 files."""
    for made in [], [NEW_TO_FRONT]:
        decoded, last_run = _decode_unchecked(body, new_to_front=NEW_TO_FRONT in made)
        yield made, decoded
        if last_run:
            yield [*made, LAST_RUN], decoded[:-last_run]
        yield [*made, MARKER_LOST], decoded.replace(ph1.MARKER, b"")


def _decode_unchecked(body: bytes, new_to_front: bool) -> tuple[bytes, int]:
    """Return a phase 2 body decoded, and the length of the run that it ends with, or 0.

    Like a student's decoder, this does not notice a new symbol that is already in the list.
    """
    known, decoded = bytearray(), bytearray()
    last_run = 0
    source = iter(body)
    for byte in source:
        code = byte ^ tokens.BIAS
        last_run = 0
        if code == 0:
            last_run = next(source, 0) ^ tokens.BIAS
            decoded += known[:1] * last_run
        elif code <= len(known):
            known.insert(0, known.pop(code - 1))
            decoded.append(known[0])
        else:
            symbol = next(source, 0)
            known.insert(0 if new_to_front else len(known), symbol)
            decoded.append(symbol)
    return bytes(decoded), last_run
