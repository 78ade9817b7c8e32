"""Every verified byte is handed over: at once while the input is idle, and before any error."""

import os
import select
import sqlite3

import oracle
import pytest
from support import cut_up, golden, noise, ok, prose, refused, start, whole

from lib import plain

TEXT = prose(150_010)
PH1 = plain.phase1.forward(TEXT, 50)
PH2 = plain.phase2.encode(PH1)
BODY = PH2[8:]
FRAMES = [(1, len(part), part) for part in cut_up(BODY, 135_000)]
PH3 = oracle.ph3_file(FRAMES, BODY, 50)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "given", "wanted"),
    [
        ("phase1 --forward --blocksize 50", TEXT, PH1[:-11]),
        ("phase1 --backward", PH1, TEXT[:-10]),
        ("phase2 --encode", PH1, PH2.rstrip(b"\x81")),
        ("phase2 --decode", PH2, PH1),
        ("phase3 --decode", PH3, PH2),
        ("phase3 --decode", PH3[:-5], PH2),
        ("phz -d", PH3[:-5], TEXT[:-10]),
        ("phz -d", PH3 + bytes(9) + PH3 + PH3[:12], TEXT * 2),
        ("wrc --decode", b"\x12\x34", b"etao"),
    ],
    ids=lambda value: value if isinstance(value, str) else len(value),
)
def test_idle_input_holds_nothing_back(lib, line, given, wanted):
    jobs = ["--jobs", 4] * line.startswith(("phase1", "phase3", "phz"))
    with start(*line.split(), *jobs, pure=not lib.kernel.IN_USE) as process:
        os.set_blocking(process.stdin.fileno(), False)
        found = b""
        while len(found) < len(wanted):
            readable, writable, _ = select.select(
                [process.stdout], [process.stdin] * bool(given), [], 60
            )
            assert readable or writable, f"only {len(found)} bytes came"
            if writable:
                given = given[process.stdin.write(given) :]
            if readable:
                found += (chunk := process.stdout.read(1 << 20))
                assert chunk
        process.kill()
    assert found == wanted


def test_a_full_frame_goes_out_before_more_is_asked_for(kernel):
    packed = []

    def chunks():
        yield noise(1_300_000)
        assert len(whole(packed)) > 1 << 20

    packed.extend(kernel.compress_stream(chunks(), block_size=1 << 17, jobs=4))
    assert kernel.decompress(whole(packed)) == noise(1_300_000)


@pytest.mark.parametrize(
    ("name", "given", "wanted"),
    [
        ("chain.decompress_stream", PH3, TEXT),
        ("ph3.decode", PH3, PH2),
        ("ph1.backward", PH1, TEXT[:-10]),
    ],
    ids=["chain", "ph3", "ph1"],
)
def test_the_library_yields_all_before_it_asks_for_more(lib, name, given, wanted):
    module, function = name.split(".")
    found, seen = [], []

    def chunks():
        yield given
        seen.append(whole(found))

    found.extend(getattr(getattr(lib, module), function)(chunks(), jobs=4))
    assert seen == [wanted]


@pytest.mark.parametrize("read_ahead", [False, True])
def test_the_callers_iterator_stays_on_its_thread(kernel, read_ahead):
    database = sqlite3.connect(":memory:")
    database.execute("create table parts (data)")
    database.executemany("insert into parts values (?)", [[TEXT]] * 4)
    rows = (data for (data,) in database.execute("select data from parts"))
    packed = whole(kernel.compress_stream(rows, block_size=1 << 17, jobs=2, read_ahead=read_ahead))
    database.close()
    assert kernel.decompress(packed) == TEXT * 4


def salvaged(lib, data, phrase):
    found = []
    with pytest.raises(ValueError, match=phrase):
        found.extend(lib.decompress_stream([data], jobs=3))
    return whole(found)


def test_what_was_verified_comes_before_the_error(lib):
    small = golden("t01.ph3")
    assert salvaged(lib, small + b"junk", "^byte 30: trailing garbage") == b"palatal\n"
    assert salvaged(lib, (small * 10)[:-20], "^byte 279: frame 1: .* byte 280") == b"palatal\n" * 9
    assert salvaged(lib, small + small[:8] + b"\7", "^byte 38: unknown version") == b"palatal\n"
    assert salvaged(lib, small + small[:4] + bytes(4), "^byte 34: block size 0") == b"palatal\n"
    for cut in range(1, 5):
        assert salvaged(lib, PH3[:-cut], "inside its end record") == TEXT
    assert salvaged(lib, PH3[:-1] + bytes([PH3[-1] ^ 1]), "end record: checksum") == TEXT
    assert salvaged(lib, PH3[:-5], "before its end record") == TEXT[:-10]
    first = salvaged(lib, PH3[:-9] + bytes(9), "frame 2: checksum")
    assert TEXT.startswith(first) and len(first) % 50 == 0
    sizes = (
        len(plain.phase2.encode(PH1[: 8 + 51 * (len(first) // 50 + more)])) - 8 for more in (0, 1)
    )
    assert [size <= FRAMES[0][1] for size in sizes] == [True, False]


def test_a_short_block_is_withheld_if_frames_may_be_missing(lib):
    """The first frame alone is a sound block, but not the right one."""
    body = oracle.ph2_body(plain.phase1.forward(b"aba", 9)[8:])
    assert (
        plain.phase1.forward(b"aba", 9)[8:] == b"ab\3a"
        and plain.phase1.forward(b"ba", 9)[8:] == b"ab\3"
    )
    file = oracle.ph3_file([(1, 6, body[:6]), (1, 1, body[6:])], body, 9)
    assert lib.decompress(file) == b"aba"
    for damaged in file[:22] + file[-5:], file[:22] + bytes(512):
        assert salvaged(lib, damaged, "lacks frames") == b""


def test_blocks_before_a_corrupt_one_are_kept(lib):
    bad = plain.phase1.forward(b"abcdef", 2) + b"\3ba"
    assert salvaged(lib, bad, "^byte 17: .* walk closes") == b"abcdef"
    body = plain.phase2.encode(bad)[8:]
    inside = golden("t01.ph3") + oracle.ph3_file([(1, len(body), body)], body, 2)
    assert salvaged(lib, inside, "^byte 30: .* walk closes") == b"palatal\nabcdef"


def test_the_error_says_how_to_salvage(run, tmp_path):
    (tmp_path / "a.ph3").write_bytes(PH3[:-1])
    refused(run("phz", "-d", "a.ph3"), f"-c to salvage the first {len(TEXT)} bytes")
    refused(run("phase3", "--decode", "--outfile", "a", data=PH3[:-1]), "leave out --outfile")
    assert os.listdir(tmp_path) == ["a.ph3"]
    result = run("phz", "-dc", "a.ph3")
    assert (result.returncode, result.stdout) == (1, TEXT) and b"salvage" not in result.stderr


def test_zeros_are_padding(run):
    small = golden("t01.ph3")
    assert ok(run("phz", "-d", data=small + bytes(3 << 20) + small + b"\0")) == b"palatal\n" * 2
    assert ok(run("phase3", "--decode", data=small + bytes(512))) == golden("t01.ph2")
    refused(run("phz", "-d", data=b"\0" + small), "not a phasezip file")


def test_no_limit_does_not_depend_on_the_word_size(lib, monkeypatch):
    monkeypatch.setattr("sys.maxsize", 100)
    assert lib.decompress(golden("t09.ph3")) == golden("t09.txt")
