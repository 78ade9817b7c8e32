"""Each hot loop against lib/plain/, and the C against the Python."""

import contextvars
import random
from array import array

import oracle
import pytest
from properties import given, st
from support import cut_up, fibonacci, noise, ok, prose, whole

from lib import plain

few_letters = st.lists(st.sampled_from(b"\0\0\1a\xff"), min_size=1, max_size=60).map(bytes)
repeats = st.lists(st.tuples(few_letters, st.integers(1, 40)), min_size=1, max_size=5).map(
    lambda parts: b"".join(part * count for part, count in parts)
)


@given(text=st.one_of(few_letters, repeats, st.binary(min_size=1)))
def test_bwt_and_its_inverse(lib, text):
    last, row = plain.phase1.transform(text)
    assert lib.bwt.bwt(text) == (last, row)
    assert lib.unbwt.unbwt(last, row) == text[:-1]


@given(text=st.one_of(few_letters, repeats, st.binary()))
def test_dc3(pure, text):
    assert list(pure.dc3.suffix_array(text)) == sorted(range(len(text)), key=lambda i: text[i:])


def patchwork(seed):
    """Return a text over the kernel's small-block size, full of repeats, runs and near misses."""
    pick = random.Random(seed)
    letters = pick.choice([b"\0\1", b"\0\3a", b"ab\xff", b"\0\0\0\0abc\xff", bytes(range(256))])
    text = bytes(pick.choices(letters, k=40))
    while len(text) < 17_000:
        at, size = pick.randrange(len(text)), pick.choice([3, 9, 30, 200, 2000])
        fresh = bytes(pick.choices(letters, k=pick.randrange(1, size)))
        text += pick.choice([fresh, text[at : at + size], fresh[:7] * pick.randrange(30)])
    return text + pick.choice([b"\3", b"\0", bytes(30), text[:500]])


@pytest.mark.parametrize("seed", range(25))
def test_bwt_of_larger_blocks(lib, seed):
    text = patchwork(seed)
    assert lib.bwt.bwt(text) == plain.phase1.transform(text)


@pytest.mark.parametrize(
    "text",
    [b"ab" * 9000, b"abcab\n" * 3000, fibonacci(18_000), b"a" * 18_000, noise(300) * 60],
    ids=["period 2", "period 6", "fibonacci", "one byte", "period 300"],
)
def test_bwt_of_repetitive_blocks(lib, text):
    assert lib.bwt.bwt(text + b"\3") == plain.phase1.transform(text + b"\3")


def tandem_repeats(seed):
    """Return noise with stretches of one period in it. They start and break off anywhere."""
    pick = random.Random(seed)
    letters = pick.choice([b"\0\1", b"\0\3a", b"\0abc\xff", bytes(range(256))])
    period = pick.choice([2, 3, 6, 9, 10, 12, 17, 26, 100, 250])
    unit = bytes(pick.choices(letters, k=period))
    if pick.random() < 0.3:  # The unit is itself a repeat, but for its last byte.
        unit = (unit[:3] * period)[: period - 1] + unit[-1:]
    longest = pick.choice([20, 60]) * period
    lengths = [pick.randrange(longest) for _ in range(pick.choice([2, 30]))]

    def stretch():
        return (unit * 61)[pick.randrange(period) :][: pick.choice(lengths)]

    text = stretch()
    while len(text) < 17_000:
        text += bytes(pick.choices(letters, k=pick.choice([1, 1, 5, 900]))) + stretch()
    return text[-17_000:] + pick.choice([b"", b"\0", b"\3", b"\xff"])


@pytest.mark.parametrize("seed", range(40))
def test_bwt_of_tandem_repeats(kernel, seed):
    text = tandem_repeats(seed)
    assert kernel.bwt.bwt(text) == plain.phase1.transform(text)


@pytest.mark.parametrize("unit", [b"ab", b"\0\0\1", b"0.000,1.000\n"])
def test_bwt_of_a_repeat_that_ends_the_text(kernel, unit):
    for cut in range(len(unit)):
        text = unit * 40 + b"\xff" + prose(17_000) + (unit * 60)[: -cut - 1]
        assert kernel.bwt.bwt(text) == plain.phase1.transform(text)


@pytest.mark.parametrize("seed", range(5))
def test_bwt_of_repeats_that_overlap(kernel, seed):
    """Each repeat of aab runs on into the next, and most are of one length."""
    counts = random.Random(seed).choices([8, 8, 8, 8, 9, 12], k=700)
    text = b"".join(b"aab" * count + b"a" for count in counts) + b"\3"
    assert kernel.bwt.bwt(text) == plain.phase1.transform(text)


def rows_of_repeats(seed):
    """Return lines that each repeat one unit. Lines recur, alone and in repeats of their own."""
    pick = random.Random(seed)
    unit = pick.choice([b"ab", b"xyz", b"aab", b"\0\0\1\0\2", b"0.000,1.000 "])

    def line():
        start = pick.choice([b"", b"", b"\1", b"b", b"\xff"])
        return start + unit * pick.choice([12, 12, 13, 20]) + pick.choice([b"\n", b"\n", b"~"])

    text = prose(4000)
    while len(text) < 17_000:
        text += b"".join(line() for _ in range(pick.choice([1, 1, 2]))) * pick.choice([1, 2, 7, 20])
    return text[: pick.randrange(16_500, 17_000)]


@pytest.mark.parametrize("seed", range(40))
def test_bwt_of_many_repeats_of_one_unit(kernel, seed):
    text = rows_of_repeats(seed)
    assert kernel.bwt.bwt(text) == plain.phase1.transform(text)


@pytest.mark.parametrize("marker", [b"\0", b"\3", b"\xff"])
def test_the_marker_need_not_follow_the_text_in_memory(kernel, marker):
    """The byte after the view would go on with the period, and so give another order."""
    longer = memoryview(prose(17_000) + b"\1\2" * 200)
    for view in longer[:-1], longer[:-2], longer[-300:-1]:
        expected = plain.phase1.transform(bytes(view) + marker)
        assert kernel._kernel.bwt_with_marker(view, marker) == expected


@pytest.mark.parametrize("kind", [bytes, bytearray])
def test_restoring_leaves_the_callers_column_alone(lib, kind):
    """The kernel writes over a column, so each way in must give it a copy."""
    text = prose(9000)
    file = plain.phase1.forward(text, len(text))
    column, row = kind(file[8:]), file[8:].index(3)
    assert lib.unbwt.unbwt(column, row) == text
    assert lib.ph1.backward_block(lib.ph1.Block(8, column, row)) == text
    assert whole(lib.ph1.backward_blocks([(8, column, row)], 2)) == text
    assert whole(lib.ph1.backward([file[:8], column])) == text
    assert column == file[8:]
    [block] = lib.ph1.blocks([file])
    assert type(block.last_column) is bytes


@pytest.mark.parametrize("kind", [bytes, bytearray])
def test_joining_a_block(lib, kind):
    for parts, expected in ((), b""), ((b"ab", memoryview(b"xcd")[1:], bytearray(b"e")), b"abcde"):
        joined = lib._core.buffers.join_block(kind, parts)
        assert type(joined) is kind and joined == expected


def test_every_position_and_run_length(lib):
    """The kernel changes its way at each 32nd of either."""
    order, body = list(range(256)), bytearray(range(256))
    for step in range(1024):
        order.insert(0, order.pop(step * 77 % 256))
        body += bytes(order[:1]) * (1 + step % 131)
    coded = oracle.ph2_body(bytes(body))
    assert lib.unmtf.unmtf_runs(coded, b"") == (body, bytes(order), len(coded))


@pytest.mark.parametrize("size", [0, 31, 32, 33, 600])
def test_translation(kernel, size):
    data, table = (bytes(range(256)) * 3)[:size], noise(256)
    assert kernel._phase2.pieces.translate(data, table) == data.translate(table)


@given(counts=st.lists(st.integers(0, 40), max_size=30))
def test_code_lengths(lib, counts):
    assert list(lib.huffman.code_lengths(counts)) == oracle.code_lengths(counts)


def test_code_lengths_are_limited_and_complete(pure, kernel):
    counts = [2**n for n in range(28)] + [1] * 200
    assert max(oracle.code_lengths(counts)) > 15
    lengths = kernel.huffman.code_lengths(counts)
    assert lengths == pure.huffman.code_lengths(counts)
    assert max(lengths) <= 15 and sum(2**-length for length in lengths) == 1


@pytest.mark.parametrize("size", [3000, 30_000, 120_000, 1_300_000])
@pytest.mark.slow
def test_kernel_and_python_write_the_same_file(run, kernel, size):
    """The sizes reach the small, middle and sampled searches, and a second frame."""
    text = prose(size // 4) + noise(size * 3 // 4).translate(bytes(range(32)) * 8)
    ph2 = whole(kernel.ph2.encode(kernel.ph1.forward([text], 100_000)))
    ph3 = whole(kernel.ph3.encode([ph2]))
    assert whole(kernel.ph3.encode(cut_up(ph2, 4099), jobs=3)) == ph3
    assert ok(run("phase3", "--encode", "--jobs", 2, data=ph2, pure=True)) == ph3
    assert ok(run("phase3", "--decode", "--jobs", 2, data=ph3, pure=True)) == ph2


@pytest.mark.parametrize("jobs", [2, 5])
def test_the_job_count_changes_nothing(run_both, jobs):
    text = prose(60_000)
    file = ok(run_both("phase1", "--forward", "--blocksize", 3, "--jobs", jobs, data=text))
    assert file == plain.phase1.forward(text, 3)
    assert ok(run_both("phase1", "--backward", "--jobs", jobs, data=file)) == text


@pytest.mark.parametrize("size", [0, 1, 2, 100_000])
def test_single_errors(pure, kernel, size):
    for syndrome in 0, 1, 0x77073096, 0xFFFFFFFF:
        expected = pure._archive.crc.single_errors(syndrome, size)
        assert kernel._archive.crc.single_errors(syndrome, size) == expected


def test_kernel_checks_its_arguments(kernel):
    one, table = array("H", [0]), [b"\1\1"]
    calls = [
        ("bwt_with_marker", b"", b""),
        ("bwt_with_marker", b"a", b"\3\3"),
        ("unbwt_in_place", bytearray(b"ab"), 2),
        ("unbwt_in_place", bytearray(b"ab"), -1),
        ("scan", b"", b"aa"),
        ("mtf_runs", b"", b"", 128),
        ("code_lengths", [1] * 261),
        ("code_lengths", [-1]),
        ("from_symbols", one, 0, b"", -1),
        ("from_symbols", array("B", [0]), 0, b"", 1),
        ("encode_symbols", array("H", [2]), one, bytes(2), table),
        ("encode_symbols", one, array("H", [1]), bytes(2), table),
        ("decode_symbols", b"", 65, one, bytes(2), table),
        ("decode_symbols", b"", 1, one, bytes(3), table),
        ("tally", one, one, b"\0\x10", 1),
        ("tally", one, one, bytes(2), 17),
        ("select", array("H", [2]), bytes(2), table, 0),
    ]
    for name, *args in calls:
        with pytest.raises(ValueError):
            getattr(kernel._kernel, name)(*args)


@pytest.mark.parametrize(
    ("name", "kind", "other"), [("bwt_with_marker", bytes, b"\3"), ("unbwt_in_place", bytearray, 0)]
)
def test_kernel_holds_a_view_until_the_work_ends(kernel, name, kind, other):
    """The kernel calls for help in the midst of its work, which is when this tries to let go."""
    data = kind(noise(1 << 20))
    view, refusals = memoryview(data), []

    def call_helper(_help):
        try:
            view.release()
        except BufferError as refusal:
            refusals.append(refusal)

    context = contextvars.copy_context()
    context.run(kernel._kernel.lend_helpers, 2, call_helper)
    context.run(getattr(kernel._kernel, name), view, other)
    assert refusals
    view.release()


def test_kernel_lets_go_of_a_view_that_it_refuses(kernel):
    for view, known in (memoryview(bytearray(1)), b""), (memoryview(b"a"), b"aa"):
        with pytest.raises(ValueError):
            kernel._kernel.scan(view, known)
        view.release()
