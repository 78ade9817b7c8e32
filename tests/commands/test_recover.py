"""phz --recover: what it repairs, what it saves, and that it never writes a wrong byte."""

import binascii
import io
import itertools
import os
import random

import oracle
import pytest
from support import cut_up, golden, noise, ok, prose, refused, whole

from lib import plain

TEXT = golden("t09.txt")
BODY = golden("t09.ph2")[8:]
THREE_FRAMES = oracle.ph3_file(
    [(1, len(part), part) for part in cut_up(BODY, len(BODY) // 3 + 1)], BODY
)


def recover(lib, data, max_size=None, reads=None):
    """Return the text, the offsets that were repaired, and the losses."""
    events, archive = [], lib._archive.members.from_file(io.BytesIO(data))
    if reads is not None:
        read = archive.read
        archive = archive._replace(read=lambda at, count: (reads.append(count), read(at, count))[1])
    recovery = lib._archive.recovery
    text = whole(recovery.recover(archive, events.append, max_size, 2))
    repairs = [event.offset for event in events if isinstance(event, recovery.Repaired)]
    return text, repairs, [tuple(event) for event in events if isinstance(event, recovery.Lost)]


def changed(data, *offsets, bits=0x41):
    data = bytearray(data)
    for offset in offsets:
        data[offset] ^= bits
    return bytes(data)


def frame_offsets(file):
    """Return where each frame starts, and then the end record."""
    offsets = [9]
    for _, size, payload in oracle.ph3_frames(file):
        fields = 1 + len(oracle.varint(size)) + len(oracle.varint(len(payload)))
        offsets.append(offsets[-1] + fields + len(payload) + 4)
    return offsets


def test_the_search_agrees_with_trying_every_change(lib):
    data = noise(40)
    for index in range(len(data)):
        for bits in 1, 0x80, 0xFF:
            syndrome = binascii.crc32(data) ^ binascii.crc32(changed(data, index, bits=bits))
            assert lib._archive.crc.single_errors(syndrome, len(data)) == [(index, bits)]


@pytest.mark.parametrize(
    "file",
    [
        golden("t01.ph3"),
        golden("repeats/lines.ph3"),
        golden("ph3-v1/empty.ph3"),
        golden("t01.ph3") + golden("ph3-v1/empty.ph3") + golden("repeats/lines.ph3") + bytes(3),
        THREE_FRAMES,
        golden("adaptive/small.ph3"),
    ],
    ids=len,
)
def test_any_one_changed_byte_is_repaired(kernel, file):
    text, size = kernel.decompress(file), len(file.removesuffix(bytes(3)))
    assert recover(kernel, file) == (text, [], [])
    edges = [*range(min(size, 20)), *range(size - 12, size)]
    for offset in range(size) if size < 120 else [*edges, *range(20, size, 11)]:
        for bits in {1, 0x80, file[offset]} - {0}:  # The last makes it a zero.
            found = recover(kernel, changed(file, offset, bits=bits))
            if (offset, bits) == (size - 1, file[offset]) and size < len(file):
                assert found == (text, [], [(size - 5, len(file), len(text))])
                continue
            assert found == (text, [offset], []), (offset, bits)


def test_zeros_from_inside_an_end_record_are_a_loss(lib):
    one = golden("t01.ph3")
    assert recover(lib, one[:-1] + bytes(61)) == (b"palatal\n", [], [(25, 90, 8)])


def test_zeros_from_inside_an_empty_members_end_record_are_a_loss(lib):
    empty = golden("ph3-v1/empty.ph3")
    assert recover(lib, empty[:-1] + bytes(61)) == (b"", [], [(9, 74, 0)])


@pytest.mark.parametrize("after", [b"", b"?" * 50, bytes(5) + b"?" * 50], ids=len)
def test_what_merely_looks_like_a_header_is_not_repaired(lib, after):
    file = b"?" * 50 + changed(golden("t01.ph3")[:9], 2) + after
    assert recover(lib, file) == (b"", [], [(0, len(file), 0)])


@pytest.mark.parametrize("zeros", range(1, 7))
def test_zeros_at_a_cut_are_no_end_record(lib, zeros):
    """The first frame alone is a sound block, but not the right one."""
    body = oracle.ph2_body(plain.phase1.forward(b"aba", 9)[8:])
    file = oracle.ph3_file([(1, 6, body[:6]), (1, 1, body[6:])], body, 9)
    assert recover(lib, file[:22] + bytes(zeros)) == (b"", [], [(22, 22 + zeros, 0)])


@pytest.mark.parametrize("index", range(9))
def test_a_changed_header_after_a_lost_member(lib, index):
    file = changed(golden("t01.ph3") * 2, 14, 16, 30 + index)
    assert recover(lib, file) == (b"palatal\n", [30 + index], [(0, 30, 0)])


def test_repairs_start_again_after_many_losses(kernel, monkeypatch):
    monkeypatch.setattr(kernel._archive.recovery, "_FREE_SEARCHES", 2)
    file = changed(golden("t01.ph3"), 14, 16) * 600 + changed(golden("t01.ph3"), 14) * 600
    assert 0 < recover(kernel, file)[0].count(b"palatal") < 600


def test_one_in_the_header_in_every_frame_and_in_the_end_record(lib):
    first, second, third, end = frame_offsets(THREE_FRAMES)
    for offsets in [0, first + 7, second, third + 2, end], [5, third - 1, end - 9, end + 4]:
        assert recover(lib, changed(THREE_FRAMES, *offsets)) == (TEXT, offsets, [])


@pytest.mark.slow
@pytest.mark.parametrize("coder", ["huffman", "adaptive"])
def test_large_frames_and_their_sizes(kernel, coder):
    text = noise(2_300_000).translate(b"abcdefgh" * 32)
    file = kernel.compress(text, 3, coder=coder)
    first, second, third, _ = frame_offsets(file)
    for offsets in [first + 99_999, second + 3, third + 6], [first + 4, second + 5, third + 1]:
        assert recover(kernel, changed(file, *offsets, bits=0x81)) == (text, offsets, [])


def with_a_rival(kernel, file, offset, size, pick, count):
    """Change `count` bytes of a frame so that a wrong single change also fits its check."""
    while True:
        offsets = pick.sample(range(offset + 9, offset + size - 4), count)
        damaged = changed(file, *offsets, bits=pick.randrange(1, 256))
        span = slice(offset, offset + size - 4)
        syndrome = binascii.crc32(file[span]) ^ binascii.crc32(damaged[span])
        found = kernel._archive.crc.single_errors(syndrome, size - 4)
        if found and offset + found[0][0] not in offsets:
            return damaged, offsets


@pytest.mark.slow
@pytest.mark.parametrize("letters", [256, 64], ids=["stored", "ranks"])
@pytest.mark.parametrize("block_size", [20, 1 << 17])
def test_a_false_candidate_never_comes_out(kernel, letters, block_size):
    text = bytes(byte % letters for byte in noise(1_200_000))
    file = kernel.compress(text, block_size=block_size)
    first, second = frame_offsets(file)[:2]
    pick = random.Random(1)
    damaged, offsets = with_a_rival(kernel, file, first, second - first, pick, 1)
    assert recover(kernel, damaged) == (text, offsets, [])
    damaged, _ = with_a_rival(kernel, file, first, second - first, pick, 2)
    assert recover(kernel, damaged) == (b"", [], [(0, len(file), 0)])


def with_rivals(kernel, block_size, frames, size=150_000, rival=0b10101001):
    """Return a text, its archive with a changed byte in each stored frame, and their offsets.

    A change of the `rival` bits in a frame's last byte fits its CRC too. By default those are fewer
    than the truly changed bits, so the rival is tried first.
    """
    syndrome = binascii.crc32(bytes(size)) ^ binascii.crc32(changed(bytes(size), -1, bits=rival))
    _, (at, bits) = kernel._archive.crc.single_errors(syndrome, size)
    text = noise(size * frames)
    body = whole(kernel.ph2.encode(kernel.ph1.forward([text], block_size)))[8:]
    file = oracle.ph3_file([(1, len(part), part) for part in cut_up(body, size)], body, block_size)
    offsets = [start + 7 + at for start in frame_offsets(file)[:frames]]
    return text, changed(file, *offsets, bits=bits), offsets


@pytest.mark.slow
def test_five_rivals_in_one_block(kernel, monkeypatch):
    text, file, offsets = with_rivals(kernel, 1 << 20, 5)
    assert recover(kernel, file) == (text, offsets, [])
    monkeypatch.setattr(kernel._archive.recovery, "_SPARE_TRIALS", 8)
    assert recover(kernel, file) == (b"", [], [(0, len(file), 0)])


@pytest.mark.slow
def test_the_change_of_fewer_bits_is_tried_first(kernel, monkeypatch):
    text, file, offsets = with_rivals(kernel, 1 << 21, 3, size=350_000, rival=0b11111101)
    monkeypatch.setattr(kernel._archive.recovery, "_SPARE_TRIALS", 0)
    assert recover(kernel, file) == (text, offsets, [])


@pytest.mark.slow
def test_rivals_in_different_blocks_do_not_multiply_the_trials(kernel, monkeypatch):
    text, file, offsets = with_rivals(kernel, 150_000, 8)
    monkeypatch.setattr(kernel._archive.recovery, "_CHUNK", 1 << 15)  # The frames are small too.
    monkeypatch.setattr(kernel._archive.recovery, "_SPARE_TRIALS", 24)
    assert recover(kernel, file) == (text, offsets, [])


def test_without_an_end_record_only_sure_repairs_count(lib):
    _, second, third, end = frame_offsets(THREE_FRAMES)
    sound, _, _ = recover(lib, THREE_FRAMES[:end])
    assert TEXT.startswith(sound) and len(sound) == len(TEXT) // 20 * 20
    assert recover(lib, changed(THREE_FRAMES[:end], 1, second)) == (
        sound,
        [1, second],
        [(end, end, len(sound))],
    )
    text, repairs, losses = recover(lib, changed(THREE_FRAMES[:end], third + 9))
    assert sound.startswith(text) and 0 < len(text) < len(sound)
    assert (repairs, losses) == ([], [(third, end, len(text))])


def damage(pick, file):
    """Return the damaged file, and the stretch of the sound one that was touched."""
    at, size = pick.randrange(len(file)), pick.choice([1, 2, 5, 40, 700, 4096])
    kind = pick.choice(["changed", "zeroed", "lost", "inserted", "overwritten", "start", "cut"])
    before, inside, after = file[:at], file[at : at + size], file[at + size :]
    if kind == "start":
        return file[at:], range(at)
    if kind == "cut":
        return before + pick.choice([b"?", b"\0"]), range(at, len(file))
    if kind == "inserted":
        return before + pick.choice([noise(size, at), file[:size][:12]]) + inside + after, [at]
    new = {
        "changed": changed(inside, 0, bits=pick.randrange(1, 256)),
        "zeroed": bytes(len(inside)),
        "lost": b"",
        "overwritten": noise(len(inside), at),
    }[kind]
    return before + new + after, range(at, at + size)


@pytest.mark.parametrize("members", [1, 3, 12])
@pytest.mark.slow
def test_any_damage_gives_whole_right_blocks_in_order(kernel, members):
    blocks = [b"%03d" % number + prose(597, number) for number in range(12)]
    blocks[-1] = blocks[-1][:200]
    groups = cut_up(blocks, 12 // members)
    for seed in range(120):
        pick = random.Random(seed)
        coder = pick.choice(["huffman", "adaptive"])
        parts = [kernel.compress(whole(group), block_size=600, coder=coder) for group in groups]
        file, touched = damage(pick, whole(parts))
        is_once = seed % 3 > 0
        for _ in range(0 if is_once else 3):
            file = damage(pick, file + b"?")[0]
        text, _, losses = recover(kernel, file or b"?")
        numbers = [blocks.index(block) for block in cut_up(text, 600)]
        assert numbers == sorted(set(numbers)), seed
        is_cut_between_members = file.rstrip(b"\0") in itertools.accumulate([b"", *parts])
        assert losses or len(numbers) == 12 or is_cut_between_members, seed
        start = 0
        for part, group in zip(parts, groups):
            if is_once and not set(touched) & set(range(start, start + len(part))):
                assert whole(group) in text, seed
            start += len(part)


@pytest.mark.parametrize(
    "unit",
    [
        b"\xc0\xff\xee\3",
        golden("t01.ph3")[:9],
        golden("t01.ph3")[:9] + b"\1\x80\x80\4\x80\x80\4",
        golden("ph3-v1/empty.ph3") + golden("t01.ph3")[:9] + b"\1\x80\x80\4\x80\x80\4",
    ],
    ids=len,
)
@pytest.mark.slow
def test_a_file_full_of_magics_is_read_a_bounded_number_of_times(kernel, monkeypatch, unit):
    monkeypatch.setattr(kernel._archive.recovery, "_FREE_SEARCHES", 2)
    bytes_read = []
    for size in 80_000, 160_000:
        file = unit * (size // len(unit)) + golden("t01.ph3")
        reads = []
        assert recover(kernel, file, reads=reads)[0] == b"palatal\n"
        bytes_read.append(sum(reads))
    assert bytes_read[1] < 2.5 * bytes_read[0]


def test_a_header_inside_a_sound_frame_is_no_member(kernel):
    inner = golden("t01.ph3")
    body = oracle.ph2_body(bytes(range(256))) + inner
    file = oracle.ph3_file([(1, len(body), body)], body)
    assert recover(kernel, file + inner)[0] == b"palatal\n"


def test_max_size_counts_all_the_members(lib):
    file = changed(golden("t01.ph3") * 3, 45)
    assert recover(lib, file, 24)[0] == b"palatal\n" * 3
    with pytest.raises(ValueError, match="max_size"):
        recover(lib, file, 23)


def test_the_command_repairs(run_both, tmp_path):
    damaged = changed(golden("t09.ph3"), 40)
    (tmp_path / "a.ph3").write_bytes(damaged)
    refused(run_both("phz", "-d", "a.ph3"), "checksum mismatch", "--recover")
    for flags, shown in ("-t", b""), ("-dc", TEXT), ("-d", b""):
        result = run_both("phz", flags, "--recover", "a.ph3")
        assert (result.returncode, result.stdout) == (0, shown)
        assert result.stderr == b"phz.py: a.ph3: byte 40: repaired\n"
        assert (tmp_path / "a").exists() == (flags == "-d")
    assert (tmp_path / "a").read_bytes() == TEXT and (tmp_path / "a.ph3").read_bytes() == damaged
    assert ok(run_both("phz", "-dq", "--recover", data=damaged)) == TEXT


def test_the_command_keeps_what_it_saved(run, tmp_path):
    one = golden("t01.ph3")
    result = run("phz", "-d", "--recover", "-o", "out", data=one + bytes(15) + one[15:] + one)
    refused(result, "bytes 45 to 59: skipped as damaged", "missing at byte 8")
    assert (tmp_path / "out").read_bytes() == b"palatal\n" * 2


def test_a_partly_saved_file_does_not_count_as_finished(run, tmp_path):
    one = golden("t01.ph3")
    for name, data in ("cut.ph3", one + one[:15]), ("mended.ph3", changed(one, 14)):
        (tmp_path / name).write_bytes(data)
        os.utime(tmp_path / name, (10**9, 10**9))
    assert run("phz", "-dr", "--recover", ".").returncode == 1
    assert (tmp_path / "cut").read_bytes() == (tmp_path / "mended").read_bytes() == b"palatal\n"
    refused(run("phz", "-dr", "."), "cut: already exists")


def test_what_the_command_refuses(run, tmp_path):
    refused(run("phz", "-d", "--recover", "--rm"), "--rm", status=2)
    refused(run("phz", "-d", "--recover", data=golden("t01.ph2")), "only a .ph3")
    refused(run("phz", "-d", "--recover"), "empty")
    refused(run("phz", "-t", "--recover", "--max-size", 7, data=golden("t01.ph3")), "--max-size")
    result = run("phz", "-df", "--recover", "-o", "out", data=b"just some text")
    assert result.returncode == 1 and b"no text was recovered" in result.stderr
    assert not os.listdir(tmp_path)
