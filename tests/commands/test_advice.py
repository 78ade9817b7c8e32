"""Advice and warnings that keep a mistake on the command line from costing any data."""

import pytest
from support import ok, refused


@pytest.mark.parametrize(
    "line",
    [
        "phz --no-force",
        "phz --from",
        "phz --textfile",
        "phase1 --forward --datafile",
        "wrc --encode --textfile",
        "grade --phase 2 --download",
        "grade --phase 2 --grades",
        "grade --phase 2 --checker",
        "grade --phase 2 --csv-in",
    ],
)
def test_a_flag_that_replaces_or_removes_a_file_is_not_guessed(run, line):
    flag = line.split()[-1]
    refused(run(*line.split(), "notes.txt"), f"there is no {flag} here; see --help", status=2)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("--input", "--infile"),
        ("--file", "--infile"),
        ("-i", "--infile"),
        ("--output", "--outfile"),
        ("--outfle", "--outfile"),
    ],
)
def test_a_synonym_or_a_misspelling_gets_the_flag_for_the_same_file(run, typed, meant):
    for line in ["phz"], ["wrc", "--encode"]:
        refused(run(*line, typed, "notes.txt"), f"did you mean {meant}?", status=2)


@pytest.mark.parametrize("files", ["a b", "--infile a b"])
def test_a_file_that_exists_is_not_suggested_as_the_output(run, tmp_path, files):
    line = "phase1", "--forward", *files.split()
    refused(run(*line), "--outfile b", status=2)
    (tmp_path / "b").write_text("a second input")
    refused(run(*line), "only one file is read", "--outfile would replace b", status=2)


@pytest.mark.parametrize("flags", ["--pack", "--run", "--pack --explain", "--run --explain"])
def test_diropql_warns_of_a_text_with_no_commands(run, flags):
    for text in b"bananaaa!", "bananaaa!".encode("utf-16"), b"III":
        refused(run("diropql", *flags.split(), data=text), "no commands", "--encode", status=0)
    for program in b"", b"bananaaa! o":
        ok(run("diropql", *flags.split(), data=program))


@pytest.mark.parametrize("text", [b"", b"bananaaa!"])
def test_diropql_encodes_a_text_with_no_commands_in_silence(run, text):
    for there, back in ("--encode", "--decode"), ("--write", "--run"):
        assert ok(run("diropql", back, data=ok(run("diropql", there, data=text)))) == text
