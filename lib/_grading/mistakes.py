"""The usual mistakes. One is named only if making it reproduces a submission's every byte."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import groupby, product

from .. import assignment, header, ph1, ph2, tokens

NEW_TO_FRONT = "new symbols moved to the front; they join the end of the list and stay there"
FROM_ZERO = "positions counted from 0; they count from 1, as code 0 means a run"
RUNS_OF_TWO = "runs of two collapsed; only three or more 1s become a run"
LAST_RUN = "the last run dropped; write the pending 1s when the input ends"
LONG_RUN = "a run over 127 not split; write runs of 127 and then the remainder"
UTF_8 = "output written as UTF-8; write bytes, or use latin-1"
NEWLINES = "newlines translated; open files in binary mode, or with newline=''"
BIG_ENDIAN = "big-endian block size; the lowest byte comes first"
MARKER_LEFT = "the end marker left in the decoded text; drop each block's 03"

_Outputs = Iterator[tuple[list[str], bytes]]  # The mistakes made, and the bytes that result.
_Codes = list["int | str"]


def diagnose(phase: int, encoding: bool, given: bytes, expected: bytes, found: bytes) -> list[str]:
    """Return the fewest mistakes that turn `given` into `found`, or none if no set of them does."""
    block_size = int.from_bytes(expected[4 : header.SIZE], "little")
    untranslated = given.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    proofs = []
    for reading, data in [([], given)] + [([NEWLINES], untranslated)] * (untranslated != given):
        with suppress(ValueError):  # A mistake that ends in a crash gives no bytes to compare.
            for made, result in _worked(phase, encoding, data, block_size, expected):
                for slips, written in _written(result, has_header=encoding or phase > 1):
                    if written == found:
                        proofs.append(list(dict.fromkeys(reading + made + slips)))
    return min(proofs, key=len, default=[])


def _written(data: bytes, has_header: bool) -> _Outputs:
    """Yield the data with each combination of the mistakes that are made in writing a file."""
    size = header.SIZE * has_header
    for swapped, newlines, widened_from in product({False, has_header}, (0, 1), (None, *{0, size})):
        written = data[:4] + data[4:size][::-1] + data[size:] if swapped else data
        if widened_from is not None:
            written = written[:widened_from] + written[widened_from:].decode("latin-1").encode()
        if newlines:
            written = written.replace(b"\n", b"\r\n")
        yield (
            [BIG_ENDIAN] * swapped + [NEWLINES] * newlines + [UTF_8] * (widened_from is not None),
            written,
        )


def _worked(phase: int, encoding: bool, data: bytes, block_size: int, expected: bytes) -> _Outputs:
    """Yield the right result, and the result of each mistake in the algorithm."""
    if phase == 3:
        yield [], expected
    elif phase == 2:
        head = header.pack(
            2 if encoding else 1, header.unpack(1 if encoding else 2, data[: header.SIZE])
        )
        for made, body in (_encoded if encoding else _decoded)(data[header.SIZE :]):
            yield made, head + body
    elif encoding:
        yield [], b"".join(ph1.forward([data], block_size))
    else:
        texts = list(map(ph1.backward_block, ph1.blocks([data])))
        yield [], b"".join(texts)
        yield [MARKER_LEFT], b"".join(text + ph1.MARKER for text in texts)
        yield [MARKER_LEFT], b"".join(ph1.MARKER + text for text in texts)
        yield [MARKER_LEFT], b"".join(texts) + ph1.MARKER
        yield [MARKER_LEFT], ph1.MARKER.join(texts)


def _encoded(body: bytes) -> _Outputs:
    codes = assignment.mtf_encode(body)
    yield [], _spelled(codes)
    yield [NEW_TO_FRONT], _spelled(_new_to_front(body))
    yield [RUNS_OF_TWO], _spelled(codes, _split_runs(shortest=2))
    yield [RUNS_OF_TWO], _spelled(codes, lambda n: [0, 2] if n == 2 else _split_runs()(n))
    for count in (lambda n: n % 256, lambda n: n % 128):
        yield [LONG_RUN], _spelled(codes, _whole_runs(count))

    # The student's run coder may go on looking for 1s, or may follow the front to code 0.
    for new_too, front in product((True, False), (0, 1)):
        lowered = [
            code - (new_too or not isinstance(after, str)) if isinstance(code, int) else code
            for code, after in zip(codes, [*codes[1:], 0])
        ]
        yield [FROM_ZERO], _spelled(lowered, front=front)

    pending = next((n for n, code in enumerate(reversed(codes)) if code != 1), 0)
    for dropped in {pending, pending % tokens.MAX_RUN} - {0}:
        yield [LAST_RUN], _spelled(codes[:-dropped])


def _decoded(body: bytes) -> _Outputs:
    right = b"".join(ph2.decode_body([body]))
    yield [], right
    coded = assignment.from_ascii(body)
    if coded[-2:-1] == [0]:
        yield [LAST_RUN], right[: -int(coded[-1])]
    known: list[str] = []
    chars = []
    for code in assignment.run_length_decode(coded):
        if isinstance(code, str) or code <= len(known):
            known.insert(0, code if isinstance(code, str) else known.pop(code - 1))
            chars.append(known[0])
    yield [NEW_TO_FRONT], "".join(chars).encode("latin-1")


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


def _split_runs(shortest: int = tokens.MIN_RUN, front: int = 1) -> Callable[[int], list[int]]:
    def run(length: int) -> list[int]:
        full, rest = divmod(length, tokens.MAX_RUN)
        return [0, tokens.MAX_RUN] * full + ([0, rest] if rest >= shortest else [front] * rest)

    return run


def _whole_runs(count: Callable[[int], int]) -> Callable[[int], list[int]]:
    return lambda length: [0, count(length)] if length >= tokens.MIN_RUN else [1] * length


def _spelled(codes: _Codes, run: Callable[[int], list[int]] | None = None, front: int = 1) -> bytes:
    """Return the bytes for MTF codes, with `run` coding each stretch of the code `front`."""
    run = run or _split_runs(front=front)
    coded: _Codes = []
    for code, group in groupby(codes):
        items = list(group)
        coded += run(len(items)) if code == front else items
    return "".join(assignment.into_ascii(coded)).encode("latin-1")
