"""Seeded texts that repeat themselves as real files do. Each is about `size` bytes long."""

import io
import tarfile

from support import golden

WORDS = golden("t20.txt").split()


def piece(pick, longest):
    length = pick.randint(1, max(longest, 1))
    if pick.random() < 0.3:
        return pick.randbytes(length)
    return b" ".join(pick.choices(WORDS, k=length))[:length]


def repeated(pick, size):
    copies = pick.randint(1, 300)
    return piece(pick, 2 * size // copies) * copies


def runs(pick, size):
    """Runs whose lengths count up, so that between them the seeds give every length."""
    text, length = bytearray(), pick.randint(1, 400)
    alphabet = pick.choice([b"ab", b"\0\3\x80\xff", bytes(range(256))])
    while len(text) < size:
        text += bytes([pick.choice(alphabet)]) * length
        length = length % 400 + 1
    return bytes(text)


def counter(pick, size):
    start, step = pick.choice([0, 990, 10**6]), pick.choice([1, 1, 7, 256])
    numbers = range(start, start + step * (size // 6 + 1), step)
    if pick.random() < 0.3:
        return b"".join(number.to_bytes(6, "little") for number in numbers)
    return b"".join(b"%d\n" % number for number in numbers)


def records(pick, size):
    names = pick.choices(WORDS, k=pick.randint(1, 40))
    rows = (
        b"2024-03-%02d,%-12s,%d\n" % (pick.randint(1, 9), pick.choice(names), pick.randrange(3))
        for _ in range(size // 26 + 1)
    )
    return b"".join(sorted(rows))


def near_copies(pick, size):
    copies = pick.randint(2, min(size // 1024 + 2, 60))
    content, out = bytearray(piece(pick, size // copies)), io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for number in range(copies):
            content[pick.randrange(len(content))] = pick.randrange(256)
            member = tarfile.TarInfo(f"copy{number}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return out.getvalue()


def mixture(pick, size):
    parts = pick.choices([repeated, runs, counter, records, piece], k=pick.randint(2, 5))
    return b"".join(part(pick, size // len(parts)) for part in parts)


ALL = [repeated, runs, counter, records, near_copies, mixture]
