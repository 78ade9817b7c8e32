"""White Rabbit compression: four bits for eight common bytes, nine for the rest.

docs/formats/white-rabbit.md has the format.
"""

from __future__ import annotations

from codecs import charmap_encode
from collections import Counter
from collections.abc import Iterator

from ._base import automaton, bits, header, streams
from ._base.streams import Stream

DEFAULT = b" etaoins"  # The bytes that have the short codes, 0000 to 0111.
TERMINATOR = "100000000"
ENDED = "end"  # After the terminator, the decoder's state is this plus the padding read so far.
_MAX_PADDING = 8
_CHUNK = 1 << 16


def encode(data: bytes, adaptive: bool = False) -> bytes:
    """Return the file for any bytes."""
    data = bytes(memoryview(data))  # bytes() alone would take an int or a list too.
    return b"".join(encode_stream([data], commonest([data]) if adaptive else None))


def decode(data: bytes, adaptive: bool = False) -> bytes:
    """Return the bytes of a file."""
    return b"".join(decode_stream([bytes(memoryview(data))], adaptive))


def commonest(stream: Stream) -> bytes:
    """Return the eight bytes that the adaptive form gives the short codes."""
    counts: Counter[int] = Counter()
    for chunk in stream:
        counts.update(chunk)
    ranked = sorted(counts, key=lambda byte: (-counts[byte], byte))
    ranked += [byte for byte in DEFAULT if byte not in counts]  # In case there are too few.
    return bytes(ranked[: len(DEFAULT)])


def codebook(short: bytes) -> list[str]:
    """Return each byte's codeword.

    NUL's nine-bit code would be the terminator. So NUL takes the nine-bit code of short[1], which
    has a short code and does not need it.
    """
    words = [f"1{byte:08b}" for byte in range(256)]
    words[0] = words[short[1]]
    for index, byte in enumerate(short):
        words[byte] = f"{index:04b}"
    return words


def padding(bit_count: int) -> str:
    """Return the zeros that follow the terminator: a whole byte if it ends on a boundary."""
    return "0" * (_MAX_PADDING - bit_count % 8)


def encode_stream(stream: Stream, adaptive: bytes | None = None) -> Iterator[bytes]:
    """Yield the file. `adaptive` is the result of commonest(), for the adaptive form."""
    words = {byte: word.encode() for byte, word in enumerate(codebook(adaptive or DEFAULT))}
    yield adaptive or b""
    unsent = ""
    for piece in streams.slices(stream, _CHUNK):
        # This is b"".join(words[byte] for byte in piece), but with the loop in C.
        coded, _ = charmap_encode(piece.decode("latin-1"), "strict", words)  # type: ignore[arg-type]
        data, unsent = bits.whole_bytes(unsent + coded.decode())
        yield data
    unsent += TERMINATOR
    yield bits.to_bytes(unsent + padding(len(unsent)))


def decode_stream(stream: Stream, adaptive: bool = False) -> Iterator[bytes]:
    """Yield the bytes of a file."""
    head, stream = streams.peek(stream, 1)
    if not head:
        raise ValueError("empty, not a White Rabbit file")
    short = DEFAULT
    first_bytes = b""  # Kept so that an error can say if this is another kind of file.
    if adaptive:
        first_bytes, stream = streams.split(stream, len(DEFAULT))
        short = read_short(first_bytes)
    feed = automaton.reader(rule_for(short), offset=len(first_bytes))
    state = automaton.START
    try:
        for piece in streams.slices(stream, _CHUNK):
            first_bytes += piece[: header.SIZE - len(first_bytes)]
            data, state = feed(piece)
            yield data
        if not state.startswith(ENDED):
            raise ValueError("the data ends without its terminator")
    except ValueError as error:
        kind = header.identify(first_bytes)
        cure = f"this is {kind}" if kind else "the file is damaged, or --adaptive does not match"
        raise ValueError(f"{error}; {cure}") from None


def read_short(head: bytes) -> bytes:
    """Return the eight bytes that have the short codes, given the start of an adaptive file."""
    short = head[: len(DEFAULT)]
    if len(set(short)) < len(DEFAULT):
        raise ValueError("it does not start with eight different bytes, as an adaptive file does")
    return short


def rule_for(short: bytes) -> automaton.Rule:
    """Return the rule that reads one bit. Its state is the codeword so far."""
    meanings = {f"1{byte:08b}": bytes([byte]) for byte in range(1, 256)}
    for byte, word in enumerate(codebook(short)):
        meanings[word] = bytes([byte])

    def rule(state: str, bit: str) -> tuple[bytes, str]:
        word = state + bit
        if word in meanings:
            return meanings[word], automaton.START
        if word == TERMINATOR:
            return b"", ENDED
        if state.startswith(ENDED):
            padding_bits = len(word) - len(ENDED)
            if bit == "1" or padding_bits > _MAX_PADDING:
                raise ValueError("there is data after the terminator")
        return b"", word

    return rule
