"""grade.py's sets: several folders of them, and the course's range."""

import json

from downloads import write
from support import golden, refused


def test_fixtures_may_be_repeated(run, tmp_path):
    for folder, name in ("public", "t01"), ("hidden", "t02"), ("more/hidden", "t03"):
        write(tmp_path / folder, {f"a.{end}": golden(f"{name}.{end}") for end in ("ph1", "ph2")})
    folders = "public", "hidden", "more/hidden", "./public"
    flags = [f"--fixtures={folder}" for folder in folders]
    cases = json.loads(run("grade", "--phase", 2, "--json", *flags, "--", "./absent").stdout)[
        "cases"
    ]
    names = [case["name"] for case in cases[::2]]
    assert names == ["a encode", "hidden/a encode", "hidden+/a encode"]


def test_no_random_set_has_a_cr_in_its_header(pure):
    texts = pure._grading.texts
    for number in range(80, 90):
        there, _ = texts.make_cases("", texts.random_sample(0, number, None), 2, True)
        assert b"\r" not in there.given + there.expected
    assert texts.random_sample(0, 1, 269).block_size == 269


def test_the_courses_range(pure):
    texts = pure._grading.texts
    inside = (b"a\nb", 20), (b"a", 1), (b"a" * 128, 500), (b"a", 266)
    outside = (b"a", 269), (b"a", 13), (b"a", 3328), (b"a\r", 20), (b"\xe9", 20), (b"a" * 129, 500)
    assert all(texts.is_in_course_range(texts.Sample(*sample)) for sample in inside)
    assert not any(texts.is_in_course_range(texts.Sample(*sample)) for sample in outside)


def test_make_fixtures_warns_of_a_cr(run, tmp_path):
    write(tmp_path, {"dos.txt": b"a\r\n", "unix.txt": b"a\n"})
    refused(run("grade", "--make-fixtures", "a", "dos.txt", "unix.txt"), "dos has a CR", status=0)
    result = run("grade", "--make-fixtures", "b", "unix.txt", "--blocksize", 269)
    refused(result, "a CR in the header", status=0)
