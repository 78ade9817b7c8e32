"""For each bound that a reader enforces, an input that takes the writer as near as it can come."""

import io
import random

import oracle
import pytest
from support import noise, ok, whole

from lib import plain

HEAD = plain.phase2.encode(plain.phase1.forward(b"", 20))
FRAME = 1 << 20


def frames_of(lib, body, coder="huffman"):
    """Return the frames for a phase 2 body, once they are seen to give it back."""
    file = whole(lib.ph3.encode([HEAD + body], coder=coder))
    assert whole(lib.ph3.decode([file])) == HEAD + body
    return oracle.ph3_frames(file)


def varints(data, count):
    source = io.BytesIO(data)
    return [oracle.read_varint(source) for _ in range(count)]


@pytest.mark.parametrize("block_size", [1, 1 << 28])
@pytest.mark.parametrize("text", [b"\3", b"\xff\3", b"\0\3", b"\3" * 9], ids=repr)
def test_ph1_block_sizes_and_the_first_and_last_rows(lib, text, block_size):
    file = whole(lib.ph1.forward([text], block_size))
    assert file == plain.phase1.forward(text, block_size)
    assert lib.decompress(file, max_size=len(text)) == text


@pytest.mark.slow
def test_ph1_a_full_block_of_the_largest_size(kernel):
    text = b"\xff\3" + bytes((1 << 28) - 2)
    file = whole(kernel.ph1.forward([text], 1 << 28))
    assert int.from_bytes(file[-4:], "little") == 1 << 28
    assert kernel.decompress(file, max_size=1 << 28) == text


def test_ph2_the_highest_code_and_count(lib):
    column = bytes(range(256)) + b"\xff" * 128
    file = whole(lib.ph2.encode([plain.phase1.forward(b"", 20) + column]))
    assert file.endswith(b"\x80\x80\xff" + b"\x80\x80" + b"\x80\xff")
    assert whole(lib.ph2.decode([file]))[8:] == column


def test_stored_the_least_and_greatest_sizes(kernel):
    start = oracle.ph2_body(bytes(range(256)))
    body = start + noise(FRAME - len(start)).replace(b"\x80", b"\x81")
    frames = frames_of(kernel, body + b"\x82")
    assert [size for _, size, _ in frames] == [FRAME, 1]
    assert frames[1] == (1, 1, b"\x82")
    body = whole(kernel.ph2.encode([plain.phase1.forward(b"", 20) + noise(2 * FRAME)]))[8:]
    assert max(len(payload) for _, _, payload in frames_of(kernel, body)) == FRAME


def test_ranks_the_most_symbols_in_a_full_frame(kernel):
    """A code must part two runs, so a long frame has at most five symbols for three bytes."""
    body = b"\x81a\x82b" + b"\x82\x80\xff" * ((FRAME - 4) // 3)
    [(method, size, payload)] = frames_of(kernel, body)
    assert (method, size) == (2, FRAME)
    assert varints(payload[5:], 1) == [2 + 5 * (FRAME - 4) // 3]


def test_ranks_two_symbols_for_each_byte(lib):
    """The writer would store so short a frame, but the page allows it."""
    frame = lib._phase3.frame
    method, _, payload = frame.encode_huffman(lib._phase2.pieces.Piece(b"\x80\xff", b"a", b""))
    assert (method, payload[2]) == (2, 4)
    assert frame.decode(method, payload, 2) == b"\x80\xff"
    with pytest.raises(ValueError, match="symbol count 4 is not between 1 and 2"):
        frame.decode(method, payload, 1)


def test_ranks_every_literal_and_a_full_list(kernel):
    body = oracle.ph2_body(bytes(range(255, -1, -1))) + b"\x82" * FRAME
    first, second = (payload for _, _, payload in frames_of(kernel, body))
    assert varints(first, 3) == [0, 256, 255] and varints(second, 2) == [256, 0]


def test_ranks_the_lowest_top_literal(lib):
    [(_, _, payload)] = frames_of(lib, b"\x81\0" + b"\x80\xff" * 99)
    assert varints(payload, 3) == [0, 1, 0]


def test_ranks_one_run_that_fills_a_frame(lib):
    body = b"\x81a" + b"\x80\xff" * (FRAME - 1)
    assert [frame[:2] for frame in frames_of(lib, body)] == [(2, FRAME)] * 2


def test_bytes_a_symbol_for_each_byte(kernel):
    [(method, size, payload)] = frames_of(kernel, b"\x81a" + b"\x81" * (FRAME - 2))
    assert (method, size, varints(payload, 1)) == (3, FRAME, [FRAME])


def test_a_section_with_every_set_split(kernel):
    """Each stretch has codes of its own, and the code after a 2 is not that after any other."""
    pick, stretches = random.Random(1), []
    for turn in range(16 * 60):
        first = 4 + 3 * (turn * 16 // 960)
        stretches += [bytes([0x82, 0x80 + first + pick.randrange(3)]) for _ in range(512)]
    body = oracle.ph2_body(bytes(range(60))) + whole(stretches)
    [(_, _, payload)] = frames_of(kernel, body)
    kernel._phase3.frame.read_ranks_fields(source := io.BytesIO(payload))
    assert varints(source.read(), 3)[1:] == [16, (1 << 17) - 1]


def test_tables_the_most_and_fewest_steps_and_the_widest_changes(lib):
    lengths = lib._phase3.tables
    for tables, deltas in ([bytes([1, 15]) * 130] * 64, 64 * 261), ([bytes(260)] * 64, 64):
        packed = lengths.pack(tables)
        assert varints(packed, 2) == [deltas, 16 if any(tables[0]) else 2]
        assert lengths.read(io.BytesIO(packed), [260] * 64) == tables


def test_tables_the_longest_codeword(lib):
    data = bytearray(whole(bytes([symbol]) * (1 << symbol) for symbol in range(16)))
    random.Random(1).shuffle(data)
    symbols = lib._phase3.huffman_coder.from_bytes(bytes(data))
    lengths = lib.huffman.code_lengths([1 << symbol for symbol in range(16)])
    selectors = lib._phase3.huffman_coder.zero_selectors(len(data))
    coded = lib._phase3.huffman_coder.encode_symbols(symbols, selectors, bytes(16), [lengths])
    found, _ = lib._phase3.huffman_coder.decode_symbols(
        coded, len(data), selectors, bytes(16), [lengths]
    )
    assert max(lengths) == 15 and list(found) == list(data)


def test_undone_the_largest_frame(kernel):
    body = oracle.ph2_body(noise(66_000))[: 1 << 16]
    assert [frame[:2] for frame in frames_of(kernel, body, "huffman")] == [(4, 1 << 16)]


def test_adaptive_the_longest_column_and_a_full_list(kernel):
    """One more run, and the writer would halve the second frame."""
    runs = ((1 << 24) - FRAME) // 127
    first = oracle.ph2_body(bytes(range(256))).ljust(FRAME, b"\x83")
    second = (b"\x80\xff" * runs).ljust(FRAME, b"\x83")
    _, (method, size, payload) = frames_of(kernel, first + second, "adaptive")
    assert (method, size, varints(payload, 1)) == (5, FRAME, [256])
    assert varints(payload[258:], 1) == [FRAME + 125 * runs]


def test_adaptive_the_longest_column_for_a_size(lib):
    data = b"\x80\xff" * 500
    payload = lib._phase3.frame._adaptive_payload(
        lib._phase2.pieces.Piece(data, b"a", b""), b"a" * 127 * 500
    )
    assert lib._phase3.frame.decode(5, payload, len(data)) == data


def test_adaptive_a_column_of_one_pair_at_the_limit(lib):
    adaptive, column = lib._phase3.adaptive, bytes(1 << 24)
    assert adaptive.decode_column(adaptive.encode_column(column, 99), 1 << 24, 1) == column


def test_adaptive_a_pair_for_each_byte(kernel):
    frames = frames_of(kernel, b"\x81a\x82b" + b"\x82" * (2 * FRAME - 4), "adaptive")
    method, size, payload = frames[1]
    assert (method, size, varints(payload[3:], 1)) == (5, FRAME, [FRAME])


@pytest.mark.parametrize("exponent", [0, 1, 31, 32])
def test_golomb_every_padding_and_exactly_the_limit(pure, exponent):
    for count in range(17):
        for flags in [True] * count, [False] * count:
            file = pure.golomb.encode(flags, exponent)
            assert file == plain.golomb.encode(
                "".join("01"[flag] for flag in flags).encode(), exponent
            )
            assert pure.golomb.decode(file, max_events=count) == flags


@pytest.mark.parametrize(("flags", "size"), [([], 8), (["--bits"], 8), (["--bits"], 9), ([], 9)])
def test_gizmo_warns_of_a_file_that_needs_max_size(tmp_path, monkeypatch, capfd, flags, size):
    import gizmo

    monkeypatch.setattr("lib.golomb.MAX_EVENTS", 8)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "events").write_bytes(b"1" * size)

    def status(*words):
        monkeypatch.setattr("sys.argv", ["gizmo", *words, *flags])
        return gizmo.main()

    assert status("--encode", "--infile", "events", "--outfile", "coded") == 0
    assert ("will need --max-size 9" in capfd.readouterr().err) == (size == 9)
    assert status("--decode", "--infile", "coded") == (size == 9)
    assert status("--decode", "--infile", "coded", "--max-size", "9") == 0


@pytest.mark.parametrize("adaptive", [False, True])
def test_white_rabbit_every_padding_and_the_fewest_different_bytes(pure, adaptive):
    for count in range(9):
        for text in b"\0" * count, b"abcdefgh" * 9 + b"\0" * count, b"aa\0" + b"z" * count:
            file = pure.rabbit.encode(text, adaptive)
            assert file == plain.rabbit.encode(text, adaptive)
            assert pure.rabbit.decode(file, adaptive) == text


def test_diropqlz_every_padding_and_exactly_the_limit(pure):
    pick, unused, highest = random.Random(1), set(), 0
    for length in range(80):
        for program in "i" * length, "r" + "d" * length, "".join(pick.choices("dilopqr", k=length)):
            file = pure.dpqlz.pack(program)
            assert file == plain.diropql.pack(program.encode()).decode()
            assert pure.dpqlz.unpack(file, max_size=len(program)) == program
            _, bits, _, lengths = pure.dpqlz.read_fields(file)
            unused.add(bits)
            highest = max(highest, len(lengths.rstrip(b"\0")) - 1)
    assert unused == set(range(8)) and highest == 9


def test_diropql_reads_what_it_writes_under_the_same_limits(run):
    size = len(ok(run("diropql", "--write", data=b"palatal")))
    packed = ok(run("diropql", "--encode", "--max-size", size, data=b"palatal"))
    limits = "--max-size", size, "--max-steps", 0
    assert ok(run("diropql", "--decode", *limits, data=packed)) == b"palatal"
    assert run("diropql", "--encode", "--max-size", size - 1, data=b"palatal").returncode == 1
