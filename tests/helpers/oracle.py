"""What the tests need beyond lib/plain/: a reader of every .ph3 method, and writers of odd files.

It follows docs/formats/, and uses none of the fast code.
"""

import base64
import binascii
import io
import math
import struct

import oracle_adaptive

from lib.plain import diropql, huffman, phase1, phase2


def ph2_body(column, known=b""):
    """A list that is not empty at the start is made by sending its bytes first."""
    return _written(phase2.mtf_encode(known + column)[2 * len(known) :])


def _written(codes):
    return "".join(phase2.into_ascii(phase2.run_length_encode(codes))).encode("latin-1")


def code_lengths(counts):
    """Return a list of lengths for a list of counts, as the fast code has them."""
    used = {symbol: count for symbol, count in enumerate(counts) if count}
    lengths = huffman.code_lengths(huffman.build_tree(used)) if used else {}
    return [lengths.get(symbol, 0) for symbol in range(len(counts))]


def _symbols_by_codeword(lengths):
    codes = huffman.canonical_codes(dict(enumerate(lengths)))
    return {codeword: symbol for symbol, codeword in codes.items()}


def varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number // 128)


def ph3_file(frames, body, block_size=20, version=1):
    """Return a phase 3 file with sound checks around any (method, size, payload) frames."""
    file = covered = b"\xc0\xff\xee\x03" + struct.pack("<IB", block_size, version)
    for method, size, payload in frames:
        record = bytes([method]) + varint(size) + varint(len(payload)) + payload
        covered += record
        file += record + struct.pack("<I", binascii.crc32(covered))
    return file + b"\0" + struct.pack("<I", binascii.crc32(covered + b"\0") ^ binascii.crc32(body))


def ph3_frames(file):
    source, frames = io.BytesIO(file[9:]), []
    while method := source.read(1)[0]:
        size = read_varint(source)
        frames.append((method, size, source.read(read_varint(source))))
        source.read(4)
    return frames


def unph3(file):
    """Return the phase 2 file, following docs/formats/ph3.md."""
    frames, body = ph3_frames(file), b""
    for method, size, payload in frames:
        if method == 2:
            data = _ranks(io.BytesIO(payload), size)
        elif method == 3:
            classes = [int(byte == 128) for byte in range(256)]
            data = bytes(_section(io.BytesIO(payload), classes, size))
        elif method == 5:
            source = io.BytesIO(payload)
            known, length = source.read(read_varint(source)), read_varint(source)
            data = ph2_body(oracle_adaptive.column(source.read(), length), known)
        else:
            data = {1: bytes, 4: ph2_body}[method](payload)
        assert len(data) == size
        body += data
    assert ph3_file(frames, body, struct.unpack("<I", file[4:8])[0]) == file
    return b"\xda\xaa\xaa\xad" + file[4:8] + body


def read_varint(source):
    byte = source.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * read_varint(source)


def _ranks(source, frame_size):
    known, count, literals = read_varint(source), read_varint(source), []
    if count:
        left = list(range(read_varint(source) + 1))
        size = math.ceil((math.perm(len(left), count) - 1).bit_length() / 8)
        number = int.from_bytes(source.read(size), "little")
        for _ in range(count):
            number, index = divmod(number, len(left))
            literals.append(left.pop(index))
    codes, run = [], 0
    for symbol in _section(source, [2, 2, 0, 0, 0, 0, 1, 1] + [2] * 252, 2 * frame_size):
        if 2 <= symbol <= 5:
            run = 4 * run + symbol - 1
            continue
        codes += [1] * run
        run = 0
        if symbol == 0:
            known += 1
            codes += [known, chr(literals.pop(0))]
        else:
            codes.append(known if symbol == 1 else symbol - 4)
    return _written(codes + [1] * run)


def _section(source, classes, most_symbols):
    count, set_count, split = (read_varint(source) for _ in range(3))
    assert 1 <= count <= most_symbols and 1 <= set_count <= 16
    delta_count = read_varint(source)
    code = [int(digit, 16) for digit in source.read(read_varint(source)).hex()]
    tables, table, length, gap = [], [], 4, 0
    for delta in _stream(source, delta_count, lambda *_: _symbols_by_codeword(code)):
        if delta < 2:
            gap = 2 * gap + delta + 1
        elif delta == 2:
            tables.append(_symbols_by_codeword(table))
            table, length = [], 4
        else:
            length += (delta - 3) // 2 if delta % 2 else -((delta - 2) // 2)
            table, gap = table + [0] * gap + [length], 0
    sets = []
    for index, size in enumerate([max(classes) + 1] * set_count + [set_count] * (set_count > 1)):
        apart = split >> index & 1
        sets.append([tables.pop(0) for _ in range(size)] if apart else [tables.pop(0)] * size)
    selectors = [0] * math.ceil(count / 64)
    if set_count > 1:
        selectors = _stream(source, len(selectors), lambda i, before: sets[-1][before if i else 0])
    symbols = _stream(
        source, count, lambda i, before: sets[selectors[i // 64]][classes[before] if i else 0]
    )
    assert not tables and not source.read()
    return symbols


def _stream(source, count, table_for):
    symbols, bits = [0], ""
    for index in range(count):
        table, word = table_for(index, symbols[-1]), ""
        while word not in table:
            bits = bits or format(source.read(1)[0], "08b")
            word, bits = word + bits[0], bits[1:]
        symbols.append(table[word])
    return symbols[1:]


def dpqlz_symbols(program):
    column, row = phase1.transform(diropql._commands(program.encode()) + b"\0")
    return list(diropql.encode_zero_runs(diropql.move_to_front(column, diropql.ALPHABET))), row


def dpqlz_fields(symbols, row):
    lengths = code_lengths([symbols.count(symbol) for symbol in range(10)])
    bits = huffman.encode(symbols, huffman.canonical_codes(dict(enumerate(lengths))))
    message, unused = huffman.to_bytes(bits), -len(bits) % 8
    return {"message": message, "unused": unused, "row": row, "lengths": bytes(lengths)}


def dpqlz_file(message, unused, row, lengths, size=None):
    head = struct.pack(">QBQ16s", len(message) if size is None else size, unused, row, lengths)
    return "DIROPQLZ" + base64.b85encode(head + message).decode()
