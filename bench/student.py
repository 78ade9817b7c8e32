"""A right phase 2, as a student might write it, for the benchmark to grade."""

import sys


def _encode(body: bytes) -> bytes:
    known, out, ones = bytearray(), bytearray(), 0
    for byte in [*body, None]:
        if known and byte == known[0]:
            ones += 1
            continue
        out.extend([128, 128 + ones] if ones >= 3 else [129] * ones)
        ones = 0
        if byte is not None and byte in known:
            out.append(129 + known.index(byte))
            known.insert(0, known.pop(known.index(byte)))
        elif byte is not None:
            known.append(byte)
            out.extend([128 + len(known), byte])
    return bytes(out)


def _decode(body: bytes) -> bytes:
    known, out, source = bytearray(), bytearray(), iter(body)
    for byte in source:
        if byte == 128:
            out += known[:1] * (next(source) - 128)
        elif byte - 128 > len(known):
            known.append(next(source))
            out.append(known[-1])
        else:
            known.insert(0, known.pop(byte - 129))
            out.append(known[0])
    return bytes(out)


def _main(mode: str, infile: str, outfile: str) -> None:
    with open(infile, "rb") as source, open(outfile, "wb") as target:
        data = source.read()
        if mode == "--encode":
            target.write(b"\xda\xaa\xaa\xad" + data[4:8] + _encode(data[8:]))
        else:
            target.write(b"\xab\xba\xbe\xef" + data[4:8] + _decode(data[8:]))


if __name__ == "__main__":
    _main(*sys.argv[1::2])
