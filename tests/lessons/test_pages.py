"""--html: what a page holds, and what happens to files. test_browser.py opens the pages."""

import re
from itertools import product

import pytest
from lessons import AWKWARD, EVENTS, LONG, ORDINARY, examples, lesson_in, panels, steps_of
from support import cut_up, golden, noise, ok, refused, start

from lib import plain
from lib._explain.slides import html, phz, scene


def page(run, line, data):
    return ok(run(*line.split(), "--explain", "--html", "-", data=data))


def written(step):
    dump = step["dumps"][-1]
    assert "is_input" not in dump
    return bytes(dump.get("data", [])[: dump.get("done", 0)])


def panel(step, title):
    [found] = [one for one in panels(step) if one["title"].startswith(title)]
    return found.get("items", [])


def texts(tiles):
    return [tile.get("text", "") for tile in tiles]


@pytest.mark.parametrize("line", ORDINARY)
def test_the_last_step_has_written_the_real_file(run, line):
    given, expected = ORDINARY[line]
    lesson = lesson_in(page(run, line, given))
    assert written(steps_of(lesson)[-1]) == expected and "notice" not in lesson


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "block_size"), [(b"", 20), (b"a", 1), (b"a" * 24, 99), (AWKWARD, 7)], ids=repr
)
def test_awkward_texts_give_the_real_files_too(run, text, block_size):
    for line, (given, expected) in examples(text, block_size).items():
        whole = page(run, line, given)
        assert written(steps_of(lesson_in(whole))[-1]) == expected, line
        assert whole.count(b"</script>") == 2 and b"<!--" not in whole


@pytest.mark.slow
@pytest.mark.parametrize("line", LONG)
def test_a_long_input_gives_a_small_page_that_says_so(run, line):
    whole = page(run, line, LONG[line])
    assert len(whole) < 300_000 and "for a lesson" in lesson_in(whole)["notice"]


def test_a_page_needs_only_the_start_of_its_input(tmp_path):
    with start("phz", "--explain", "--html", "out.html", cwd=tmp_path) as process:
        process.stdin.write(b"mississippi " * 9)  # The pipe stays open.
        assert process.wait() == 0
    lesson = lesson_in((tmp_path / "out.html").read_bytes())
    column = written(steps_of(lesson, "Phase 1")[-1])
    assert column == plain.phase1.forward(b"mississippi " * 2, 4 << 20)


def test_golomb_does_not_wait_for_the_end_of_a_long_codeword(tmp_path):
    with start("gizmo", "--decode", "--explain", "--html", "out.html", cwd=tmp_path) as process:
        process.stdin.write(b"\3\x27" + b"\xff" * 999)  # The pipe stays open.
        assert process.wait(timeout=30) == 0
    lesson = lesson_in((tmp_path / "out.html").read_bytes())
    assert written(steps_of(lesson)[-1]) == b"110" + b"11111110"


def test_golomb_does_not_take_the_padding_of_a_long_file_for_a_run(run):
    lesson = lesson_in(page(run, "gizmo --decode", plain.golomb.encode(b"10" * 40, 32)))
    assert written(steps_of(lesson)[-1]) == b"10" * 32


def test_the_rotations_end_up_sorted(run):
    last = steps_of(lesson_in(page(run, "phase1 --forward", b"banana")))[-1]
    rows = ["".join(texts(row["tiles"][1:])).replace("03", "\3") for row in panel(last, "Rot")]
    assert rows == sorted(("banana\3" * 2)[at : at + 7] for at in range(7))


@pytest.mark.parametrize("text", [b"mississippi", b"abcabcabc", AWKWARD])
def test_dc3_draws_the_column_of_the_real_file(run, text):
    """The page's bytes come from the real sort, so they alone would not show a fault in DC3."""
    last = steps_of(lesson_in(page(run, "phase1 --forward --dc3", text)))[-1]
    column, _ = plain.phase1.transform(text + b"\3")
    assert texts(panel(last, "Last column")) == list(map(scene.byte_label, column))


def test_dc3_lights_up_ranks_only_where_they_decide(run):
    steps = steps_of(lesson_in(page(run, "phase1 --forward --dc3", b"mississippi")), "Merge 2")
    merges = [step for step in steps if "goes before" in step["sentence"]]
    by_rank = [any("rank" in key for key in step["highlighted"]) for step in merges]
    assert by_rank == [False, False, False, True, False, False]


@pytest.mark.parametrize(
    ("line", "data", "said"),
    [
        ("phase1 --forward", b"", "An empty text has no block"),
        ("phase1 --forward", b"b\3a", "a comparison stops at the marker"),
        ("phase1 --backward", plain.phase1.forward(b"a\3b", 9), "always counts as the first 03"),
        ("phase1 --forward --dc3", b"banana", "The empty suffix at 7 is in the sample"),
        ("phase3 --encode", b"a", "That is 1 bit for 1 symbol,"),
        ("gizmo --encode", b"0010", "No exponent beats 0, because these runs are too short"),
        ("gizmo --encode --exponent 1", b"1", "Exponents 0 and 1 tie for the fewest bits, so 1 is"),
        ("gizmo --encode", b"1", "so the lowest is chosen"),
        ("gizmo --encode", b"", "There are no events"),
        ("phase1 --forward --dc3", b"abcde", "starts at 6 or later is empty"),
        ("phase1 --forward --dc3", b"banana", "starts at 8 or later is empty"),
        ("phase3 --encode", golden("t01.ph2")[:8], "there is no tree to build"),
        ("gizmo --encode --exponent 5", EVENTS, "though 3 would take fewer bits"),
    ],
)
def test_a_special_case_has_its_own_sentence(run, line, data, said):
    assert any(said in step["sentence"] for step in steps_of(lesson_in(page(run, line, data))))


@pytest.mark.parametrize(
    ("line", "data", "said"),
    [
        ("gizmo --encode", EVENTS * 99, "The whole input may get another exponent."),
        ("gizmo --encode --exponent 3", EVENTS * 99, " events."),
        (
            "phz -d",
            golden("t01.ph2"),
            "a phase 2 file, so there is no phase 3 to undo, and no overview.",
        ),
    ],
    ids=["golomb", "asked", "ph2"],
)
def test_the_notice_says_what_is_left_out(run, line, data, said):
    assert lesson_in(page(run, line, data))["notice"].endswith(said)


LETTERS = b"abcdefghijklmnopqrstu"
# Every code from 2 to 21 comes, after 21 new bytes.
MANY_CODES = plain.phase2.encode(plain.phase1.forward(b"", 1) + LETTERS * 2)


@pytest.mark.parametrize(
    ("line", "data", "reason"),
    [
        ("phase3 --encode", LETTERS, "has too many different symbols"),
        ("phase3 --encode", b"ab" * 25, "is too long"),
        ("phase3 --encode", MANY_CODES, "has too many different symbols"),
        ("phase3 --decode", plain.phase3.encode(MANY_CODES), "has too many different symbols"),
        ("phase1 --forward --blocksize 1", b"abcde", "has too many blocks"),
        ("phase1 --forward --dc3 --blocksize 4", b"abcde", "has too many blocks"),
        ("phase1 --backward", plain.phase1.forward(b"abcde", 1), "has too many blocks"),
        ("phase1 --backward", plain.phase1.forward(b"a" * 25, 8), "is too long"),
        ("gizmo --encode", b"0" * 40, "has too many runs"),
        ("gizmo --encode", b"1" * 1001, "is too long"),
        ("gizmo --decode", plain.golomb.encode(b"0" * 40, 0), "has too many runs"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_notice_names_the_limit_that_was_passed(run, line, data, reason):
    assert f" {reason} for a lesson" in lesson_in(page(run, line, data))["notice"]


def test_the_overview_of_a_shortened_text_says_so(run):
    step = steps_of(lesson_in(page(run, "phz", b"a" * 25)), "Overview")[0]
    assert panels(step)[-1]["title"] == "The files of the shortened text"


def visible_labels(step):
    """Return the labels in a picture's tiles, which may be parts of "2,03" or "03=0001"."""
    items = [item for one in panels(step) for item in one["items"][: one.get("shown", 0)]]
    tiles = [tile for item in items for tile in item.get("tiles", [item.get("tile", item)])]
    return {label for text in texts(tiles) for label in re.split("[,=]", text)}


SPECIAL = {line: given for line, (given, _) in examples(b"a b\n\3").items()}
SPECIAL["phase3 --encode"] = SPECIAL["phase2 --decode"]
SPECIAL["phase3 --encode --jobs 1"] = SPECIAL["phase2 --encode --jobs 1"] = b"a b\n\3"


@pytest.mark.parametrize("line", SPECIAL)
def test_a_special_label_is_explained_where_it_first_appears(run, line):
    steps = steps_of(lesson_in(page(run, line, SPECIAL[line])))
    asked = [step["question"]["slide"] for step in steps if "question" in step]
    for label in "03", scene.SPACE, r"\n":
        first = next(step for step in steps if label in visible_labels(step))
        assert [step for step in steps if f"“{label}” is" in step.get("legend", "")] == [first]
        for sheet in asked:  # Each page of a worksheet may be handed out alone.
            if sheet.get("is_printed") and label in visible_labels(sheet):
                assert f"“{label}” is" in sheet["legend"]


def test_a_text_has_its_first_character_outside_ascii_explained(run):
    first = steps_of(lesson_in(page(run, "phase1 --forward", "5\N{EURO SIGN}".encode())))[0]
    assert first["legend"].endswith("“\N{EURO SIGN}” is 3 bytes in UTF-8, e2 82 ac.")


@pytest.mark.parametrize("line", ["phz", "phz -d", "wrc --encode"])
def test_an_empty_text_leaves_no_panel_blank(run, line):
    given = plain.phase3.encode(golden("t01.ph2")[:8]) if line == "phz -d" else b""
    for step in steps_of(lesson_in(page(run, line, given))):
        assert panels(step) and all(one.get("items") for one in panels(step))


def test_a_field_past_the_bytes_that_are_shown_says_so(run):
    file = ok(run("phz", data=noise(400)))
    step = steps_of(lesson_in(page(run, "phase3 --decode", file)), "Phase 3: file")[-1]
    rows = {row["tiles"][0]["text"]: row["tiles"][2]["text"] for row in panel(step, "The .ph3")}
    assert rows["checksum"] == "past the 256 shown" and rows["payload"].endswith(" more")


def test_each_bar_holds_all_that_gives_the_text_back(run):
    text = b"abcdefghijkl"
    step = steps_of(lesson_in(page(run, "phz", text)), "Overview")[0]
    ph2_file = plain.phase2.encode(plain.phase1.forward(text, 99))
    shown = ok(run("phase3", "--encode", "--explain", data=ph2_file))
    coded = int(re.search(rb"Huffman coding takes (\d+) bytes", shown)[1])
    sizes = [bar["size"] // 8 for bar in panel(step, "The data alone")]
    assert sizes == [12, 13, 26, coded] and coded > 12


def test_an_archive_that_is_padded_has_its_own_size():
    lesson = phz.build_decompression_lesson(cut_up(golden("t01.ph3").ljust(99_999, b"\0"), 1000))
    step = steps_of(lesson_in(html.render(lesson)))[-2]
    assert panel(step, "The whole files")[-1]["caption"] == "99999 bytes"


def test_the_stack_and_the_codes_are_the_handouts(run):
    text = b"abcabcaaaaaaaab"
    last = steps_of(lesson_in(page(run, "phase2 --encode", text)), "Encode")[-1]
    codes = plain.phase2.run_length_encode(plain.phase2.mtf_encode(text))
    assert ",".join(texts(panel(last, "Codes"))) == ",".join(map(str, codes))
    assert [row["tiles"][1]["text"] for row in panel(last, "Stack")] == ["b", "a", "c"]


def test_the_drawn_tree_spells_the_bits(run):
    text, huffman = b"abracadabra", plain.huffman
    codes = huffman.canonical_codes(huffman.code_lengths(huffman.build_tree(huffman.count(text))))
    lesson = lesson_in(page(run, "phase3 --encode", text))
    last = steps_of(lesson, "Encode")[-1]
    assert written(last) == huffman.to_bytes(huffman.encode(text, codes))
    branches = {(link["start"], link["label"]): link["end"] for link in last["links"]}
    for byte, word in codes.items():
        node = "path"
        for bit in word:
            node = branches[node, bit]
        assert node == f"leaf{byte}"
    assert "23 bits" in last["sentence"] and written(steps_of(lesson, "Decode")[-1]) == text


def test_each_byte_of_the_text_is_traced_to_its_code_and_bits(run):
    text = b"mississippi aaaaaaa"
    last = steps_of(lesson_in(page(run, "phz --blocksize 12", text)))[-1]
    column = plain.phase1.forward(text, 12)[8:]
    places = [tile["trace_ids"][0] for tile in panel(last, "Text")]
    assert bytes(column[place] for place in places) == text and len(set(places)) == len(text)
    tokens = panel(last, "Phase 2")
    assert [place for tile in tokens for place in tile["trace_ids"]] == list(range(len(column)))
    for token, word in product(tokens, panel(last, "Phase 3")):
        if set(token["trace_ids"]) & set(word["trace_ids"]):
            is_run = token["text"] == "1" or token["text"].startswith("0,")
            assert word["note"].startswith("run") == is_run
            assert (word["note"] == "new") == ("," in token["text"] and not is_run)


def test_golomb_compares_the_exponents(run):
    lesson = lesson_in(page(run, "gizmo --encode", EVENTS))
    *bars, entropy = panel(steps_of(lesson, "Exponent")[-1], "Size")
    files = [plain.golomb.encode(EVENTS, exponent) for exponent in range(len(bars))]
    assert [1 + (bar["size"] + 7) // 8 for bar in bars] == list(map(len, files))
    sizes = [bar["size"] for bar in bars]
    assert written(steps_of(lesson)[-1]) == files[sizes.index(min(sizes))]
    assert entropy["label"] == "entropy"


def test_a_page_refers_to_nothing_outside_itself(run):
    whole = page(run, "wrc --encode", b"x")
    assert re.findall(rb'(?:src|href)="(.*?)"|url\(|import ', whole) == [b"data:,"]


@pytest.mark.parametrize("line", ["phase1 --forward --infile text", "phz -f text"])
def test_the_input_is_never_replaced(run, tmp_path, line):
    (tmp_path / "text").write_bytes(b"mine")
    refused(run(*line.split(), "--explain", "--html", "./text"), "both the input and the output")
    assert (tmp_path / "text").read_bytes() == b"mine"


def test_phz_replaces_a_file_only_with_force(run, tmp_path):
    (tmp_path / "book").write_bytes(b"mine")
    refused(run("phz", "--explain", "--html", "book"), "already exists")
    assert (tmp_path / "book").read_bytes() == b"mine"
    ok(run("phz", "-f", "--explain", "--html", "book"))
    assert (tmp_path / "book").read_bytes().startswith(b"<!doctype html>")


@pytest.mark.parametrize(
    ("line", "data", "fault"),
    [
        ("phase1 --backward", golden("t01.ph1")[:-2] + b"xa", "no end marker"),
        ("phase2 --decode", golden("t01.ph2") + b"\x93", "byte 23: code 19"),
        ("phase3 --encode", golden("t01.ph1"), "not a phase 2 file"),
        ("phase3 --decode", golden("t01.ph3")[:-1], "cut short"),
        ("phz -df", b"plain text", "not a phase 3 file"),
        ("phz -df", golden("t01.ph3") * 2, "byte 30: another phase 3 file follows, but a lesson"),
        ("gizmo --decode", b"\4\x08", "cut inside a code"),
        ("wrc --decode", b"\x12", "without its terminator"),
    ],
)
def test_bad_input_leaves_the_old_page(run, tmp_path, line, data, fault):
    (tmp_path / "old.html").write_bytes(b"old")
    refused(run(*line.split(), "--explain", "--html", "old.html", data=data), fault)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("wrc --encode --html x", "--html goes with --explain"),
        ("phase2 --encode --explain --html x --limit 3", "--limit does not go"),
        ("phase2 --encode --explain --html x --outfile y", "--outfile does not go"),
        ("phz -e --explain --html x", "adaptive coder"),
        ("gizmo --decode --live --explain --html x", "--live does not go"),
        ("phz -t --explain --html x", "does not go with -t"),
        ("phase1 --forward --dc3", "--dc3 goes with --explain"),
        ("phase1 --backward --explain --dc3", "--dc3 does not go with --backward"),
    ],
)
def test_a_flag_that_would_be_ignored_is_refused(run, line, advice):
    refused(run(*line.split()), advice, status=2)
