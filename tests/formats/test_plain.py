"""lib/plain/ against outside fixtures, and on bad data. Other tests hold the fast code to it."""

import ast
import doctest
import importlib

import oracle
import pytest
from properties import given, st
from support import ROOT, SETS, golden, mutants, noise, ok, prose, shared, vectors, whole

from lib.plain import diropql, golomb, huffman, phase1, phase2, phase3, rabbit

HEAD = b"\xda\xaa\xaa\xad\x14\0\0\0"
texts = st.lists(
    st.tuples(st.sampled_from(b"\0\3\3 abe\x80\xff"), st.sampled_from([1, 1, 2, 3, 130]))
).map(lambda runs: b"".join(bytes([byte]) * count for byte, count in runs))


def test_it_uses_nothing_else_in_lib():
    for path in ROOT.glob("lib/plain/*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                assert node.level <= 1 and not (node.module or "").startswith("lib"), path


@pytest.mark.parametrize("name", SETS)
def test_the_courses_sets(name):
    text, ph1, ph2 = (
        shared(f"course-fixtures/{name}.{suffix}").read_bytes() for suffix in ("txt", "ph1", "ph2")
    )
    assert phase1.forward(text, int.from_bytes(ph1[4:8], "little")) == ph1
    assert phase1.backward(ph1) == text
    assert phase2.encode(ph1) == ph2 and phase2.decode(ph2) == ph1
    assert phase3.decode(phase3.encode(ph2)) == ph2


def test_the_vectors():
    for row in vectors("ph1"):
        text, file = bytes.fromhex(row["text_hex"]), bytes.fromhex(row["file_hex"])
        assert phase1.forward(text, row["blocksize"]) == file and phase1.backward(file) == text
    for row in vectors("ph2"):
        ph1, file = bytes.fromhex(row["ph1_hex"]), bytes.fromhex(row["file_hex"])
        assert phase2.encode(ph1) == file and phase2.decode(file) == ph1
    for row in vectors("golomb"):
        events, file = row["events"].encode(), bytes.fromhex(row["file_hex"])
        assert golomb.encode(events, row["exponent"]) == file and golomb.decode(file) == events
    for row in vectors("wrc"):
        text, file = bytes.fromhex(row["text_hex"]), bytes.fromhex(row["file_hex"])
        assert rabbit.encode(text) == file and rabbit.decode(file) == text
    for row in vectors("dpqlz"):
        output, program, file = (row[key].encode() for key in ("output", "program", "file"))
        assert diropql.pack(program) == file and diropql.unpack(file) == program
        assert diropql.run(program) == output


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("lib/plain/*.py")))
def test_each_file_has_doctests_that_pass(name):
    module = importlib.import_module(f"lib.plain.{name}".removesuffix(".__init__"))
    results = doctest.testmod(module, verbose=False)
    assert results.attempted > 0, f"lib/plain/{name}.py has no doctests"
    assert results.failed == 0


def test_annex_e_of_the_diropql_handout():
    text, alphabet, ranks = b"bananaaa!\0", b"\0!abn", bytes([3, 3, 4, 1, 1, 1, 0, 0, 4, 4])
    assert diropql.move_to_front(text, alphabet) == ranks
    assert diropql.undo_move_to_front(ranks, alphabet) == text


def test_annex_f_of_the_diropql_handout():
    ranks, symbols = bytes([3, 3, 4, 1, 1, 1, 0, 0, 4, 4]), bytes([5, 5, 6, 3, 3, 3, 1, 6, 6])
    assert diropql.encode_zero_runs(ranks) == symbols
    assert diropql.decode_zero_runs(symbols) == ranks


@pytest.mark.parametrize(
    ("ranks", "symbols"),
    [([], []), ([0], [0]), ([0] * 5, [0, 1]), ([0] * 3 + [253] + [0] * 6, [0, 0, 255, 1, 1])],
)
def test_zero_runs_at_either_end_and_the_largest_rank(ranks, symbols):
    assert diropql.encode_zero_runs(bytes(ranks)) == bytes(symbols)
    assert diropql.decode_zero_runs(bytes(symbols)) == bytes(ranks)


def test_move_to_front_takes_the_alphabet_in_the_order_given():
    alphabet = bytes(reversed(range(256)))
    assert diropql.move_to_front(b"\0\xff", alphabet) == bytes([255, 1])
    assert diropql.undo_move_to_front(bytes([255, 1]), alphabet) == b"\0\xff"


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (diropql.move_to_front, (b"ban!", b"abn"), "b'!' is not in the alphabet"),
        (diropql.move_to_front, (b"a", b"aba"), "must not repeat"),
        (diropql.undo_move_to_front, (b"\0", b"aba"), "must not repeat"),
        (diropql.undo_move_to_front, (b"\3", b"abn"), "size 3 has no rank 3"),
        (diropql.encode_zero_runs, (bytes([254]),), "rank 254 is not between 0 and 253"),
        (diropql.decode_zero_runs, (bytes([1] * 40),), "over 33554432"),
    ],
)
def test_the_steps_of_diropqlz_say_what_is_wrong_with_bad_input(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)


def test_huffman_on_abracadabra():
    codes = huffman.canonical_codes(
        huffman.code_lengths(huffman.build_tree(huffman.count(b"abracadabra")))
    )
    bits = huffman.encode(b"abracadabra", codes)
    assert bits == "0 110 10 0 1110 0 1111 0 110 10 0".replace(" ", "")
    assert huffman.decode(bits, codes) == b"abracadabra"
    assert huffman.decode(huffman.to_bits(huffman.to_bytes(bits)), codes, 11) == b"abracadabra"


@given(texts, st.sampled_from([1, 2, 7, 20, 500]), st.booleans())
def test_any_text_comes_back(text, block_size, adaptive):
    ph3 = phase3.encode(phase2.encode(phase1.forward(text, block_size)))
    assert phase1.backward(phase2.decode(phase3.decode(ph3))) == text
    assert rabbit.decode(rabbit.encode(text, adaptive), adaptive) == text
    program = diropql.write(text[:5])
    assert diropql.run(diropql.unpack(diropql.pack(program))) == text[:5]


@pytest.mark.parametrize(
    "text",
    [b"", b"a", bytes(range(256)) * 3, noise(3000), prose(9000), bytes(40_000)],
    ids=["empty", "one byte", "all bytes", "noise", "prose", "zeros"],
)
def test_phz_opens_a_plain_file(run_both, text):
    ph2 = phase2.encode(phase1.forward(text, 1000))
    ph3 = phase3.encode(ph2)
    assert oracle.unph3(ph3) == ph2 == phase3.decode(ph3)
    assert ok(run_both("phz", "-d", data=ph3)) == text


@pytest.mark.slow
def test_a_deep_tree_and_a_frame_that_ends_inside_a_run(kernel):
    counts = [1, 2]
    while len(counts) < 20:
        counts.append(counts[-1] + counts[-2] + 1)
    assert max(oracle.code_lengths(counts)) > 15
    codes = b"".join(bytes([0x82 + index]) * count for index, count in enumerate(counts))
    start = oracle.ph2_body(bytes(range(30))) + codes
    ph2 = HEAD + start.ljust(2**20 - 1, b"\x82") + b"\x80\x85" * 300
    ph3 = phase3.encode(ph2)
    assert [frame[:2] for frame in oracle.ph3_frames(ph3)] == [(3, 2**20), (3, 599)]
    assert whole(kernel.ph3.decode([ph3])) == ph2 == phase3.decode(ph3)
    assert whole(kernel.ph2.decode([ph2]))[-1500:] == phase2.decode(ph2)[-1500:]


def test_the_frozen_plain_file_opens(lib):
    ph3, ph2 = golden("ph3-v1/plain.ph3"), golden("ph3-v1/plain.ph2")
    assert oracle.ph3_frames(ph3)[0][0] == 3
    assert phase3.decode(ph3) == ph2 == whole(lib.ph3.decode([ph3]))


@pytest.mark.parametrize("name", ["t01", "t20", "ph3-v1/spelling", "adaptive/small"])
def test_other_forms_are_sent_to_the_command(name):
    with pytest.raises(ValueError, match=r"phase3\.py --decode"):
        phase3.decode(golden(f"{name}.ph3"))


def result_of(decode, file):
    try:
        return decode(file)
    except ValueError:
        return None


def fast_golomb(lib, file):
    return whole(lib.golomb.decode_stream([file]))


@pytest.mark.parametrize(
    ("file", "decode", "fast"),
    [
        (
            phase1.forward(b"a\3b\3\3c" * 9 + prose(50), 16),
            phase1.backward,
            lambda lib, file: whole(lib.ph1.backward([file])),
        ),
        (golden("ph3-v1/wide.ph2"), phase2.decode, lambda lib, file: whole(lib.ph2.decode([file]))),
        (golden("t09.ph2"), phase2.decode, lambda lib, file: whole(lib.ph2.decode([file]))),
        (
            golden("ph3-v1/plain.ph3"),
            phase3.decode,
            lambda lib, file: whole(lib.ph3.decode([file])),
        ),
        (golomb.encode(b"1111111101111110" * 20, 2), golomb.decode, fast_golomb),
        (golden("wrc/verse.wrc"), rabbit.decode, lambda lib, file: lib.rabbit.decode(file)),
        (
            golden("wrc/verse-adaptive.wrc"),
            lambda file: rabbit.decode(file, adaptive=True),
            lambda lib, file: lib.rabbit.decode(file, adaptive=True),
        ),
    ],
    ids=["ph1", "wide ph2", "ph2", "ph3", "golomb", "rabbit", "adaptive rabbit"],
)
def test_the_fast_code_refuses_the_same_damage(pure, file, decode, fast):
    results = []
    for mutant in mutants(file):
        results.append(result_of(decode, mutant))
        assert result_of(lambda file: fast(pure, file), mutant) == results[-1], mutant.hex()
    assert None in results


def test_a_damaged_diropqlz_file_is_refused_or_read_as_the_fast_code_reads_it(pure):
    programs = {
        mutant: result_of(diropql.unpack, mutant)
        for mutant in mutants(golden("diropql/tide.dpqlz"))
    }
    assert None in programs.values()
    for mutant, program in programs.items():
        assert program is None or pure.dpqlz.unpack(mutant).encode() == program


def test_a_damaged_table_under_a_sound_check_is_refused():
    [(method, size, payload)] = oracle.ph3_frames(golden("ph3-v1/plain.ph3"))
    ph2 = golden("ph3-v1/plain.ph2")
    for mutant in mutants(payload):
        file = oracle.ph3_file(
            [(method, size, mutant)], ph2[8:], int.from_bytes(ph2[4:8], "little")
        )
        assert result_of(phase3.decode, file) in (None, ph2)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (phase1.forward, (b"text", 0)),
        (phase1.inverse, (b"annb$aa", -1)),
        (phase1.inverse, (b"annb$aa", 7)),
        (phase1.transform, (b"",)),
        (huffman.to_bytes, ("1_1",)),
        (phase2.encode, (b"not a phase 1 file",)),
        (phase3.encode, (HEAD + b"\x85",)),
        (huffman.build_tree, ({},)),
        (huffman.canonical_codes, ({0: 1, 1: 1, 2: 1},)),
        (huffman.encode, (b"b", {97: "0"})),
        (huffman.decode, ("01", {97: "0"})),
        (golomb.encode, (b"12", 4)),
        (golomb.encode, (b"1", 33)),
        (golomb.decode, (b"\x20\xbf\xff\xff\xff\xff",)),
        (diropql.run, (b"ipq", 100)),
        (diropql.run, (b"p",)),
        (diropql.run, (b"q",)),
        (diropql.unpack, (oracle.dpqlz_file(**oracle.dpqlz_fields([4, *[1] * 40], 0)).encode(),)),
    ],
)
def test_bad_data_raises_value_error(function, arguments):
    with pytest.raises(ValueError):
        function(*arguments)
