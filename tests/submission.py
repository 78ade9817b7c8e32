"""A student's phases 1 and 2, to be graded. The first argument names its faults, joined by +."""

import argparse
import sys

import oracle


def encode(body, faults):
    known, out, ones = [], [], 0
    first = 0 if "from-zero" in faults else 1

    def flush(ones):
        while ones > 127 and "long-run" not in faults:
            out.extend([128, 255])
            ones -= 127
        shortest = 2 if "runs-of-two" in faults else 4 if "runs-of-four" in faults else 3
        out.extend([128, (128 + ones) % 256] if ones >= shortest else [128 + first] * ones)

    for byte in body:
        if known[:1] == [byte]:
            ones += 1
            continue
        flush(ones)
        ones = 0
        if byte in known:
            out.append(128 + first + known.index(byte))
            known.remove(byte)
            known.insert(0, byte)
        else:
            out.extend([128 + first + len(known), byte])
            known.insert(0 if "new-to-front" in faults else len(known), byte)
    if "last-run" not in faults:
        flush(ones)
    return bytes(out)


def backward(body, size, faults):
    text = b""
    for start in range(0, len(body), size + 1):
        last = body[start : start + size + 1]
        following, row = sorted(range(len(last)), key=last.__getitem__), last.index(3)
        for _ in range(len(last) - ("marker" not in faults)):
            row = following[row]
            text += last[row : row + 1]
    return text


def main():
    parser = argparse.ArgumentParser()
    for flag in "--encode", "--decode", "--forward", "--backward":
        parser.add_argument(flag, action="store_true")
    for name in "faults", "--infile", "--outfile", "--blocksize":
        parser.add_argument(name)
    args = parser.parse_args()
    faults = args.faults.split("+")
    with open(
        args.infile, encoding="latin-1", newline=None if "read-text" in faults else ""
    ) as file:
        data = file.read().encode("latin-1")
    if args.forward:
        out = oracle.ph1(data, int(args.blocksize))
    elif args.backward:
        out = backward(data[8:], int.from_bytes(data[4:8], "little"), faults)
    elif args.encode:
        out = b"\xda\xaa\xaa\xad" + data[4:8] + encode(data[8:], faults)
    else:
        sys.exit("decoding is not written yet")
    if "big-endian" in faults:
        out = out[:4] + out[4:8][::-1] + out[8:]
    if "scribble" in faults:
        out = out[:20] + bytes([out[20] ^ 1]) + out[21:]
    encoding = "utf-8" if "utf-8" in faults else "latin-1"
    with open(
        args.outfile, "w", encoding=encoding, newline="\r\n" if "crlf" in faults else ""
    ) as file:
        file.write(out.decode("latin-1"))


if __name__ == "__main__":
    main()
