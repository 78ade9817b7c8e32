"""The diropql language and the diropqlz format."""

import resource
import subprocess
import sys

import oracle
import pytest
from properties import assume, given, st
from support import golden, noise, ok, prose, refused, shared, vectors

from lib import dpql, dpql_writer, dpqlz, plain
from lib._base import bijective
from lib._phase2 import zero_runs
from lib._phase3 import huffman

stretches = st.builds(
    lambda char, n: char * n, st.sampled_from("iidlro #"), st.sampled_from([1, 2, 3, 260])
)
programs = st.recursive(
    st.lists(stretches, max_size=6).map("".join),
    lambda inner: st.builds("{}p{}dq{}".format, inner, inner, inner),
    max_leaves=5,
)
PROGRAM = golden("diropql/tide.dpql").decode()
FIELDS = oracle.dpqlz_fields(*oracle.dpqlz_symbols(PROGRAM))


def test_vectors(run_both):
    for row in vectors("dpqlz"):
        output, program, file = (row[key].encode() for key in ("output", "program", "file"))
        assert ok(run_both("diropql", "--pack", data=program)) == file
        assert ok(run_both("diropql", "--unpack", data=file)) == program
        assert ok(run_both("diropql", "--run", data=program)) == output
        assert ok(run_both("diropql", "--decode", data=file)) == output


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_golden_in_any_encoding(run, datadir, encoding):
    program, file = ((datadir / f"diropql/tide.{kind}").read_text() for kind in ("dpql", "dpqlz"))
    assert ok(run("diropql", "--pack", data=program.encode(encoding))) == file.encode()
    for source in program, file:
        assert ok(run("diropql", "--run", data=source.encode(encoding))) == b"tide\n"


def test_the_annexes_worked_example():
    """Its "bananaaa!" has the alphabet !abn, for which dilo stands in here."""
    ranks = plain.diropql.move_to_front(b"lioioiiid\0", plain.diropql.ALPHABET)
    assert list(ranks) == [3, 3, 4, 1, 1, 1, 0, 0, 4, 4]
    symbols = [5, 5, 6, 3, 3, 3, 1, 6, 6]
    assert list(plain.diropql.encode_zero_runs(ranks)) == symbols
    assert list(zero_runs.to_symbols(b"lioioiiid\0")) == symbols
    assert bijective.digits(2, 2) == [1] and bijective.value([1], 2) == 2
    lengths = huffman.code_lengths([symbols.count(symbol) for symbol in range(10)])
    assert list(lengths) == [0, 3, 0, 2, 0, 3, 1, 0, 0, 0]
    assert huffman.codewords(lengths) == ["", "110", "", "10", "", "111", "0", "", "", ""]
    message = plain.huffman.to_bytes("111 111 0 10 10 10 110 0 0 000000".replace(" ", ""))
    assert list(dpqlz.read_symbols(message, 6, lengths)) == symbols


@given(programs)
def test_the_interpreter_against_the_plain_version(program):
    try:
        expected = plain.diropql.run(program.encode() + b"o", 30_000)
    except ValueError:
        assume(False)  # It runs for too long.
    assert dpql.run(program + "o") == expected


@pytest.mark.parametrize(
    ("program", "output"),
    [
        ("i" * 255 + "ido", b"\xfe"),
        ("dio", b"\1"),
        ("ppidqqo", b"\0"),
        ("li" + "l" * 9999 + "olo", b"\0\1"),
        ("i" + "p" * 10_000 + "od" + "q" * 10_000, b"\1"),
    ],
    ids=["clamps high", "clamps low", "nested", "wraps", "deep"],
)
def test_edges_of_the_language(program, output):
    assert dpql.run(program) == output


@pytest.mark.slow
def test_max_steps(run):
    for program in b"ipq", b"ipoq":
        refused(run("diropql", "--run", data=program), "--max-steps")
    assert ok(run("diropql", "--run", "--max-steps", 0, data=b"iro" * 9000)) == bytes(9000)
    refused(run("diropql", "--run", "--max-steps", 20, data=PROGRAM.encode()), "20 steps")


@given(program=st.one_of(programs, st.text("dilopqr x")))
def test_pack_against_the_plain_version(lib, program):
    assert lib.dpqlz.pack(program) == plain.diropql.pack(program.encode()).decode()
    assert lib.dpqlz.unpack(plain.diropql.pack(program.encode()).decode()) == "".join(
        filter(str.isalpha, program)
    ).replace("x", "")


@pytest.mark.parametrize(
    "data",
    [b"", b"\0", bytes(range(256)), bytes(range(256)) * 4, noise(3000), prose(30_000)],
    ids=len,
)
def test_written_programs_print_their_text(run, data):
    assert plain.diropql.run(dpql_writer.write(data).encode()) == data
    assert ok(run("diropql", "--decode", data=ok(run("diropql", "--encode", data=data)))) == data


def test_written_programs_are_small(run):
    assert len(ok(run("diropql", "--encode", data=b"Hello world!"))) <= 81
    alice = shared("canterbury/alice29.txt").read_bytes()
    file = ok(run("diropql", "--encode", data=alice))
    assert len(file) < len(alice) and ok(run("diropql", "--decode", data=file)) == alice


def test_what_other_implementations_write():
    file, commands = plain.diropql.pack(PROGRAM.encode()).decode(), dpql.commands(PROGRAM).decode()
    folded = "\r\n ".join(file[at : at + 11] for at in range(0, len(file), 11))
    assert dpqlz.unpack(f"DIROPQLZ file follows.\nHere: {folded}\n") == commands
    assert dpqlz.unpack(oracle.dpqlz_file(**oracle.dpqlz_fields([4, 2, 2, 3], 3))) == "iii"
    aligned = 0
    for size in range(1, len(commands)):
        fields = oracle.dpqlz_fields(*oracle.dpqlz_symbols(commands[-size:]))
        for spare in [b"", b"\0"] * (fields["unused"] == 0):
            other = {**fields, "unused": 8, "message": fields["message"] + spare}
            assert dpqlz.unpack(oracle.dpqlz_file(**other)) == commands[-size:]
            aligned += 1
    assert aligned


@pytest.mark.parametrize(
    "around",
    [
        '"{}"',
        "'{}',",
        "`{}`",
        "```text\n{}\n```\n",
        "It is {}.",
        "({})!",
        "{}\nThanks\nA",
        "{}\r\n\r\nBest, me",
    ],
)
def test_a_pasted_message_is_read_to_its_length(around):
    for size in range(1, 14):
        program = "iidorlpq"[: size % 6] * size + "o"
        file = plain.diropql.pack(program.encode()).decode()
        for text in file, file[:30] + "\n" + file[30:]:
            assert dpqlz.unpack(around.format(text)) == program
        for cut in range(1, 8):
            with pytest.raises(ValueError):
                dpqlz.unpack(around.format(file[:-cut]))


@pytest.mark.parametrize(
    "around",
    ["{}", '"{}"', "`{}`", "```\n{}\n```\n", "{} thanks", "{}\n\n" + "word " * 99],
    ids=len,
)
@pytest.mark.parametrize("left_out", [0, FIELDS["unused"]])
def test_a_length_in_bits_is_named(around, left_out):
    size = len(FIELDS["message"])
    file = changed(size=8 * size - left_out)
    with pytest.raises(ValueError, match=rf"length in bits .* in bytes \({size}\)"):
        dpqlz.unpack(around.format(file))
    with pytest.raises(ValueError, match="cut"):
        dpqlz.unpack(around.replace(" thanks", "").format(file[:-5]))


def test_a_comment_may_name_the_format():
    assert not dpqlz.is_packed("NOT A DIROPQLZ FILE: io")


def changed(**fields):
    return oracle.dpqlz_file(**{**FIELDS, **fields})


BAD = [
    ("--run", "io\r\n é q", "line 2, column 4: q has no p"),
    ("--run", "p\npq", "line 1, column 1: p has no q"),
    ("--unpack", "iio", "not a diropqlz file"),
    ("--pack", changed(), "already a diropqlz file"),
    ("--run", "DIROPQLZ000,00", "line 1, column 12: ',' is not a Base85 character"),
    ("--run", "DIROPQLZ~~~~~", "broken Base85"),
    ("--run", "DIROPQLZ000000", "broken Base85"),
    ("--run", "DIROPQLZ00000", "inside its header"),
    ("--run", "DIROPQL" + changed()[8:], "column 8: this looks like diropqlz with a damaged magic"),
    ("--pack", "diropqlz" + changed()[8:], "damaged magic"),
    ("--unpack", changed()[8:], "with a damaged magic"),
    ("--run", changed(size=99), "message length is 99"),
    ("--run", changed(unused=9), "9 unused bits"),
    ("--run", changed(lengths=b"\1\1\1"), "no prefix code"),
    ("--run", changed(lengths=b""), "no prefix code"),
    ("--run", changed(lengths=b"\xff\1"), "no prefix code"),
    ("--run", changed(lengths=bytes(12) + b"\1"), "symbol over 9"),
    ("--run", changed(lengths=b"\1"), "no codeword"),
    ("--run", changed(row=2**63), "does not fit"),
    ("--run", changed(row=FIELDS["row"] + 1), "does not fit"),
    (
        "--run",
        oracle.dpqlz_file(**oracle.dpqlz_fields([4, 3, 5], 1)),
        "walk closes",
    ),
    ("--run", oracle.dpqlz_file(**oracle.dpqlz_fields([4, *[1] * 5000, 3], 0)), "--max-size"),
    ("--unpack --max-size 9", changed(), "--max-size"),
    ("--encode --max-size 9", "text", "--max-size"),
]


@pytest.mark.parametrize(("flags", "text", "phrase"), BAD, ids=[case[2] for case in BAD])
def test_bad_input(run, flags, text, phrase):
    refused(run("diropql", *flags.split(), data=text.encode()), phrase)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "warning"),
    [
        (
            b"\n```diropql\r\niiio\r\n```\r\n",
            "line 2: letters of the Markdown fence's tag 'diropql'",
        ),
        (b"```{diropql}\niiio\n```", "fence's tag 'diropql'"),
        (b"```diropql iiio```", "fence's tag 'diropql'"),
        (b"IIIO\n", "capital letters are ignored"),
        (b"IIIO to show 3\n", "capital letters are ignored"),
        (b"```\niiio\n```", None),
        (b"```text\niiio\n```", None),
        (b"iiio  ADD AND OUTPUT", None),
    ],
)
def test_slips_in_a_program_get_a_warning(run, source, warning):
    for flags in ["--run"], ["--pack"], ["--run", "--explain"]:
        result = run("diropql", *flags, data=source)
        if warning:
            refused(result, warning, status=0)
        else:
            ok(result)


def test_a_long_program_on_one_line_between_fences(run):
    """A pattern that backtracks would take hours over this."""
    assert ok(run("diropql", "--run", data=b"```" + b"i" * 2_000_000 + b"o```")) == b"\xff"


def cramped():
    resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
    resource.setrlimit(resource.RLIMIT_FSIZE, (200 << 20, 200 << 20))


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
@pytest.mark.parametrize("explain", [[], ["--explain"]], ids=["plain", "explain"])
@pytest.mark.parametrize(
    "mode",
    [
        *["--write", "--encode", "--pack"],
        *[pytest.param(mode, marks=pytest.mark.slow) for mode in ("--unpack", "--decode", "--run")],
    ],
)
def test_an_endless_input_is_refused(run, mode, explain):
    with subprocess.Popen(["yes", "idle" * 99], stdout=subprocess.PIPE) as endless:
        flags = [mode, "--max-size", 1000, *explain]
        refused(run("diropql", *flags, stdin=endless.stdout, preexec_fn=cramped), "--max-size")


def test_a_message_that_must_be_too_long_is_not_decoded(monkeypatch):
    monkeypatch.setattr(dpqlz, "read_symbols", None)
    with pytest.raises(ValueError, match="over 1000 commands"):
        dpqlz.unpack(changed(message=bytes(2000)), 1000)


@given(st.text("dilopqr"))
def test_a_program_of_just_the_largest_size_unpacks(program):
    assert dpqlz.unpack(dpqlz.pack(program), len(program)) == program
