"""A student's phases 1 and 2, to be graded. The first argument names its faults, joined by +."""

import argparse


def forward(text, size):
    body = b""
    for start in range(0, len(text), size):
        block = text[start : start + size] + b"\3"
        body += bytes(row[-1] for row in sorted(block[i:] + block[:i] for i in range(len(block))))
    return body


def backward(body, size, faults):
    text = b""
    for start in range(0, len(body), size + 1):
        last = body[start : start + size + 1]
        following, row = sorted(range(len(last)), key=last.__getitem__), max(last.find(3), 0)
        for _ in range(len(last) - ("marker" not in faults)):
            row = following[row]
            text += last[row : row + 1]
    return text


def encode(body, faults):
    known, out, ones = [], [], 0
    first = 0 if "from-zero" in faults else 1

    def flush(ones, shortest):
        while ones > 127 and not {"long-run", "wide-count"} & set(faults):
            out.extend([128, 255])
            ones -= 127
        count = 128 + ones if "wide-count" in faults else (128 + ones) % 256
        out.extend([128, count] if ones >= shortest else [128 + first] * ones)

    shortest = 2 if "runs-of-two" in faults else 4 if "runs-of-four" in faults else 3
    for byte in body:
        if known[:1] == [byte]:
            ones += 1
            continue
        flush(ones, shortest)
        ones = 0
        if "short-list" in faults:
            del known[8:]
        if byte in known:
            out.append(128 + first + known.index(byte))
            if "loses-last" in faults and known[-1] != byte:
                known.pop()
            known.remove(byte)
            known.insert(0, byte)
        else:
            out.extend([128 + first + len(known), byte])
            known.insert(0 if "new-to-front" in faults else len(known), byte)
    if "last-run" not in faults:
        flush(ones, 999 if "last-plain" in faults else 2 if "last-pair" in faults else shortest)
    if "first-run" in faults and out[2:4] == [129, 129]:
        out[:4] = [128, out[1], 131]
    elif "first-run" in faults and out[2:3] == [128]:
        out[:4] = [128, out[1], out[3] + 1]
    return "".join(map(chr, out)).encode("latin-1")


def decode(body, faults):
    known, out, rest = [], [], list(body)[::-1]
    while rest:
        code = rest.pop() - 128
        if code == 0:
            out += known[:1] * (rest.pop() - 128)
        elif code > len(known):
            out.append(rest.pop())
            known.insert(0 if "new-to-front" in faults else len(known), out[-1])
        else:
            out.append(known.pop(code - 1))
            known.insert(0, out[-1])
    return bytes(out)


def read(name, faults):
    with open(name, encoding="latin-1", newline=None if "read-text" in faults else "") as file:
        data = file.read().encode("latin-1")
    return data.replace(b"\r", b"\n") if "cr-as-lf" in faults else data


def write(name, out, faults):
    if "scribble" in faults:
        out = out[:20] + bytes([out[20] ^ 1]) + out[21:]
    if "wrong-end" in faults:
        out = out[:-1] + bytes([out[-1] ^ 16])
    out = out[: -9 if "cut" in faults else None] + b"\0\0junk" * ("junk" in faults)
    encoding = "utf-8" if "utf-8" in faults else "latin-1"
    with open(name, "w", encoding=encoding, newline="\r\n" if "crlf" in faults else "") as file:
        print(out.decode("latin-1"), end="\n" * ("print" in faults), file=file)


def main():
    parser = argparse.ArgumentParser()
    for flag in "--encode", "--decode", "--forward", "--backward":
        parser.add_argument(flag, action="store_true")
    for name in "faults", "--infile", "--outfile", "--blocksize":
        parser.add_argument(name)
    args = parser.parse_args()
    faults = args.faults.split("+")
    data = read(args.infile, faults)
    stated = int(args.blocksize or 20) if args.forward else int.from_bytes(data[4:8], "little")
    size = next(
        (int(fault[5:]) for fault in faults if fault.startswith(("size-", "cuts-"))), stated
    )
    if not any(fault.startswith("cuts-") for fault in faults):
        stated = size % 256 if "one-byte" in faults else size
    head = b"\xda\xaa\xaa\xad" if args.encode else b"\xab\xba\xbe\xef"
    head += stated.to_bytes(4, "big" if "big-endian" in faults else "little")
    head += bytes(4 * ("padded" in faults))
    if args.forward:
        body = forward(data, size).replace(b"\3", b"" if "no-marker" in faults else b"\3")
    elif args.backward:
        body = backward(data[8:], size, faults)
    else:
        body = (encode if args.encode else decode)(data[8:], faults)
    write(args.outfile, body if args.backward or "no-header" in faults else head + body, faults)


if __name__ == "__main__":
    main()
