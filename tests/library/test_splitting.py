"""Independent blocks, and the lines of a range of an archive."""

import io
import random

import oracle
import pytest
from support import cut_up, golden, noise, ok, prose, whole

from lib import plain


@pytest.mark.parametrize("size", [0, 1, 599, 600, 601, 1800, 2000])
def test_independent_is_each_block_compressed_in_turn(lib, size):
    text = prose(2000)[:size]
    parts = [lib.compress(block, block_size=600) for block in cut_up(text, 600) or [b""]]
    assert [oracle.unph3(part) for part in parts] == [
        plain.phase2.encode(plain.phase1.forward(block, 600))
        for block in cut_up(text, 600) or [b""]
    ]
    options = {"block_size": 600, "independent": True}
    assert lib.compress(text, **options) == whole(parts)
    assert whole(lib.compress_stream(iter(cut_up(text, 7)), **options)) == whole(parts)
    with lib.open(target := io.BytesIO(), "wb", **options) as file:
        file.write(text)
    assert target.getvalue() == whole(parts)


@pytest.mark.parametrize("coder", ["huffman", "adaptive"])
def test_the_command_on_workers(kernel, run, coder):
    text = prose(600_000)
    parts = [kernel.compress(block, 1, coder=coder) for block in cut_up(text, 1 << 17)]
    assert ok(run("phz", "--independent", "-1j3", "--coder", coder, data=text)) == whole(parts)


def test_a_full_block_comes_out_whole_before_more_is_asked_for(lib):
    packed = []

    def chunks():
        yield b"1234"
        assert lib.decompress(whole(packed)) == b"1234"

    packed.extend(lib.compress_stream(chunks(), block_size=4, independent=True))


def read_all(lib, file, cuts):
    edges = [0, *sorted(cuts), len(file)]
    ranges = zip(edges, edges[1:])
    return [list(lib.read_lines(io.BytesIO(file), start, end)) for start, end in ranges]


TEXTS = {
    "empty": b"",
    "no newline": b"x" * 70,
    "only newlines": b"\n" * 30,
    "lines as long as blocks": b"1234567\n" * 9,
    "long lines": b"a\n" + b"b" * 50 + b"\n\nc\r\nd\re\n" + b"f" * 30,
    "archives": golden("t01.ph3") * 3 + b"\n" + golden("t01.ph3"),
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.slow
def test_a_cut_anywhere_gives_every_line_once(kernel, name):
    text = TEXTS[name]
    file = kernel.compress(text, block_size=8, independent=True)
    lines = io.BytesIO(text).readlines()
    for cuts in [*([cut] for cut in range(len(file) + 1)), range(len(file))]:
        assert [line for part in read_all(kernel, file, cuts) for line in part] == lines


@pytest.mark.slow
def test_any_members_and_any_cuts(lib):
    for seed in range(40 if lib.kernel.IN_USE else 8):
        pick = random.Random(seed)
        texts = [prose(pick.choice([0, 2, 90, 900]), n).replace(b".", b"\n") for n in range(8)]
        file = whole(
            lib.compress(text, block_size=100, independent=pick.random() < 0.5)
            + bytes(pick.choice([0, 0, 3, 512]))
            for text in texts
        )
        parts = read_all(lib, file, pick.choices(range(len(file)), k=pick.randint(0, 30)))
        assert [line for part in parts for line in part] == io.BytesIO(whole(texts)).readlines()


def test_an_ordinary_archive_goes_to_the_range_that_holds_its_start(lib, tmp_path):
    (tmp_path / "a.ph3").write_bytes(golden("t09.ph3"))
    assert whole(lib.read_lines(tmp_path / "a.ph3", 0, 1)) == golden("t09.txt")
    assert list(lib.read_lines(str(tmp_path / "a.ph3"), 1, 10**9)) == []
    for start, end in (-1, 5), (5, 4):
        with pytest.raises(ValueError, match="start <= end"):
            list(lib.read_lines(tmp_path / "a.ph3", start, end))


def test_it_reads_little_beyond_its_range(kernel):
    file = kernel.compress(noise(1_500_000), block_size=20_000, independent=True)
    source, reads = io.BytesIO(file), []
    source.read = lambda size: (reads.append(size), io.BytesIO.read(source, size))[1]
    assert len(whole(kernel.read_lines(source, 500_000, 700_000))) > 150_000
    assert sum(reads) < 320_000 and source.tell() < 750_000 and not source.closed


def test_damage_is_never_skipped(kernel):
    file = kernel.compress(b"one\ntwo and more\nthree\n" * 2, block_size=8, independent=True)
    for offset in range(len(file)):
        changed = file[:offset] + bytes([file[offset] ^ 0x55]) + file[offset + 1 :]
        for cuts in [offset], [max(offset - 12, 0)], range(0, len(file), 25):
            with pytest.raises(ValueError):
                read_all(kernel, changed, cuts)


def test_a_range_reports_damage_in_its_own_first_block(kernel):
    one = golden("t01.ph3")
    file = one * 2 + one[:15] + b"?" + one[16:] + one
    with pytest.raises(ValueError, match=r"^byte 69: frame 1: checksum"):
        list(kernel.read_lines(io.BytesIO(file), 50, 100))
