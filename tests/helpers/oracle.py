"""The formats written as plainly as possible, from their descriptions. Nothing here uses lib/."""

import base64
import binascii
import io
import math
import re
import struct
from collections import Counter

import oracle_adaptive


def last_column(text):
    rows = sorted(range(len(text)), key=lambda start: text[start:])
    return bytes(text[start - 1] for start in rows), rows.index(0)


def ph1(text, block_size):
    file = b"\xab\xba\xbe\xef" + struct.pack("<I", block_size)
    for start in range(0, len(text), block_size):
        block = text[start : start + block_size]
        last, row = last_column(block + b"\3")
        file += last + (struct.pack("<I", row) if 3 in block else b"")
    return file


def ph2(ph1_file):
    return b"\xda\xaa\xaa\xad" + ph1_file[4:8] + ph2_body(ph1_file[8:])


def ph2_body(body, known=b""):
    known, out, ones = list(known), b"", 0
    for byte in body:
        if known and known[0] == byte:
            ones += 1
            continue
        out, ones = out + _ones(ones), 0
        if byte in known:
            out += _code(known.index(byte) + 1)
            known.remove(byte)
            known.insert(0, byte)
        else:
            known.append(byte)
            out += _code(len(known)) + bytes([byte])
    return out + _ones(ones)


def _code(code):
    return b"\x80\x80" if code == 256 else bytes([(code + 128) % 256])


def _ones(count):
    rest = count % 127
    return b"\x80\xff" * (count // 127) + (bytes([128, 128 + rest]) if rest > 2 else b"\x81" * rest)


def huffman_lengths(counts):
    """Merge the two least by (count, value); a merged node is -1, and the older goes first."""
    lengths = [0] * len(counts)
    nodes = [(count, symbol, 0, [symbol]) for symbol, count in enumerate(counts) if count]
    if len(nodes) == 1:
        lengths[nodes[0][1]] = 1
    for age in range(len(nodes) - 1):
        first, second, *nodes = sorted(nodes)
        for symbol in first[3] + second[3]:
            lengths[symbol] += 1
        nodes.append((first[0] + second[0], -1, age, first[3] + second[3]))
    return lengths


def canonical(lengths):
    """Return the symbol of each codeword."""
    symbols, code = {}, 0
    for length in range(1, 16):
        for symbol in range(len(lengths)):
            if lengths[symbol] == length:
                symbols[format(code, f"0{length}b")] = symbol
                code += 1
        code *= 2
    return symbols


def from_bits(bits):
    return bytes(int(bits[at : at + 8], 2) for at in range(0, len(bits), 8))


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
    out, run = b"", 0
    for symbol in _section(source, [2, 2, 0, 0, 0, 0, 1, 1] + [2] * 252, 2 * frame_size):
        if 2 <= symbol <= 5:
            run = 4 * run + symbol - 1
            continue
        out, run = out + _ones(run), 0
        if symbol == 0:
            known += 1
            out += _code(known) + bytes([literals.pop(0)])
        else:
            out += _code(known if symbol == 1 else symbol - 4)
    return out + _ones(run)


def _section(source, classes, most_symbols):
    count, set_count, split = (read_varint(source) for _ in range(3))
    assert 1 <= count <= most_symbols and 1 <= set_count <= 16
    delta_count = read_varint(source)
    code = [int(digit, 16) for digit in source.read(read_varint(source)).hex()]
    tables, table, length, gap = [], [], 4, 0
    for delta in _stream(source, delta_count, lambda *_: canonical(code)):
        if delta < 2:
            gap = 2 * gap + delta + 1
        elif delta == 2:
            tables.append(canonical(table))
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


def golomb(events, exponent):
    bits = ""
    for run in events.split("0"):
        high, low = divmod(len(run), 2**exponent)
        bits += "1" * high + "0" + (format(low, f"0{exponent}b") if exponent else "")
    return bytes([exponent]) + from_bits(bits + "1" * (-len(bits) % 8))


def rabbit(data, adaptive=False):
    short = list(b" etaoins")
    if adaptive:
        common = sorted(sorted(set(data)), key=data.count, reverse=True)
        short = (common + [byte for byte in short if byte not in common])[:8]
    bits = ""
    for byte in data:
        bits += f"{short.index(byte):04b}" if byte in short else f"1{byte or short[1]:08b}"
    bits += "100000000" + "0"
    return bytes(short) * adaptive + from_bits(bits + "0" * (-len(bits) % 8))


def diropql(program, most_steps=10**7):
    """Return what a program prints, or None if it runs too long."""
    cells, pointer, at, out = Counter(), 0, 0, b""
    for _ in range(most_steps):
        if at == len(program):
            return out
        command = program[at]
        pointer = (pointer + (command == "r") - (command == "l")) % 10000
        cells[pointer] = min(max(cells[pointer] + (command == "i") - (command == "d"), 0), 255)
        out += bytes([cells[pointer]]) * (command == "o")
        if command == ("q" if cells[pointer] else "p"):
            depth = way = 1 if command == "p" else -1
            while depth:
                at += way
                depth += (program[at] == "p") - (program[at] == "q")
        at += 1
    return None


def move_to_front(message, alphabet):
    alphabet, ranks = list(alphabet), []
    for item in message:
        ranks.append(alphabet.index(item))
        alphabet.insert(0, alphabet.pop(ranks[-1]))
    return ranks


def zero_runs(ranks):
    symbols, zeros = [], 0
    for rank in [*ranks, None]:
        if rank == 0:
            zeros += 1
        else:
            symbols += [int(digit) for digit in reversed(bin(zeros + 1)[3:])]
            symbols, zeros = symbols + ([] if rank is None else [rank + 2]), 0
    return symbols


def dpqlz_symbols(program):
    last, row = last_column(re.sub("[^dilopqr]", "", program).encode() + b"\0")
    return zero_runs(move_to_front(last, b"\0dilopqr")), row


def dpqlz_fields(symbols, row):
    lengths = huffman_lengths([symbols.count(symbol) for symbol in range(10)])
    words = {symbol: word for word, symbol in canonical(lengths).items()}
    bits = "".join(words[symbol] for symbol in symbols)
    unused = -len(bits) % 8
    message = from_bits(bits + "0" * unused)
    return {"message": message, "unused": unused, "row": row, "lengths": bytes(lengths)}


def dpqlz_file(message, unused, row, lengths, size=None):
    head = struct.pack(">QBQ16s", len(message) if size is None else size, unused, row, lengths)
    return "DIROPQLZ" + base64.b85encode(head + message).decode()


def dpqlz(program):
    return dpqlz_file(**dpqlz_fields(*dpqlz_symbols(program)))
