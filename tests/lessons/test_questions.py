"""The questions of "Your turn", answered by lib/plain/; and the pictures that are printed."""

import re
from functools import partial
from itertools import permutations

import pytest
from lessons import AWKWARD, EVENTS, lesson_in, panels, steps_of

from lib import golomb, ph1, ph2, plain
from lib._explain.slides import answers, gizmo, html, phase1, phase2, phase3, scene, wrc

TEXTS = [b"mississippi", b"a", b"a b, a+b $1 ", b"31 0303\3\3 3", AWKWARD]


def read(lesson):
    return lesson_in(html.render(lesson))


def questions(lesson, chapter=""):
    return [step["question"] for step in steps_of(lesson, chapter) if "question" in step]


def takes(question, typed):
    return bool(re.fullmatch(question["answer"]["pattern"], typed))


def labels(data):
    return [scene.byte_label(byte) for byte in data]


def check(asked, expected, others):
    """Each question takes its own answer, shows that answer, and takes none of the others."""
    assert len(asked) == len(expected)
    for question, right in zip(asked, map(str, expected)):
        assert takes(question, right) and takes(question, question["answer"]["text"])
        wrong = {*map(str, others), *(word for _, word in question.get("picks", [])), ""} - {right}
        assert [typed for typed in wrong if takes(question, typed)] == []


def bits_of(data):
    return "".join(f"{byte:08b}" for byte in data)


def sorting(text):
    return read(phase1.build_forward_lesson([text], 99, partial(ph1.forward, block_size=99)))


def walking(text):
    return read(phase1.build_backward_lesson([plain.phase1.forward(text, 99)], ph1.backward))


def golomb_both_ways(exponent):
    file = plain.golomb.encode(EVENTS, exponent)
    decode = partial(golomb.decode_stream, max_events=999)
    return read(gizmo.build_encoding_lesson([EVENTS], exponent, None)), read(
        gizmo.build_decoding_lesson([file], decode, False)
    )


@pytest.mark.parametrize("text", TEXTS)
def test_phase_1_asks_for_each_row_and_each_place_in_the_walk(text):
    block = text + b"\3"
    starts = sorted(range(len(block)), key=lambda at: block[at:])
    rows = ["".join(labels(block[at:] + block[:at])) for at in starts]
    check(questions(sorting(text)), rows[:-1], [])
    check(questions(walking(text)), list(map(starts.index, range(len(block)))), range(30))


def test_a_row_may_be_typed_only_as_far_as_it_differs():
    question = questions(sorting(b"banana"))[2]
    assert all(takes(question, typed) for typed in ["ana$", "ana03b", "ana$ban", "ana$ban "])
    assert not any(takes(question, typed) for typed in ["ana", "anan", "ana$bn", "ANA$"])
    assert not takes(questions(sorting(b"a$b"))[0], "$")  # That is another row's own $.


def test_punctuation_in_a_row_is_ignored_unless_the_text_has_it():
    question = questions(sorting(b"banana"))[2]
    assert all(
        takes(question, typed) for typed in ["a n a 03 b a n", " ana$", "“ana03”", "a,n,a,$"]
    )
    question = questions(sorting(b"a, b"))[3]  # After those that start with $, a space and a comma.
    assert all(takes(question, typed) for typed in ["a", "'a, b$'", "a, b$ "])
    assert not any(takes(question, typed) for typed in [" a", ",a", "a,b", "a b"])


def test_the_hint_orders_the_texts_own_bytes():
    assert questions(sorting(b"Hi, you!\n"))[0]["hint"].endswith(r": 03 \n ␣ ! , H i o u y")


def test_the_reason_for_one_row_does_not_mark_the_next():
    for step in (one for one in steps_of(sorting(b"banana")) if "question" in one):
        rows = panels(step)[0]["items"]
        marked = [row["key"] for row in rows if row["tiles"][1].get("style", "").startswith("comp")]
        assert marked == step["highlighted"]


@pytest.mark.parametrize("text", [*TEXTS, b"abcabcaaaaaaaab"])
def test_phase_2_asks_for_each_code_and_each_symbol(text):
    lesson = read(phase2.build_encoding_lesson([text], ph2.encode))
    codes, symbols, known, at = [], [], 0, 0
    body = iter(plain.phase2.encode(plain.phase1.forward(b"", 1) + text)[8:])
    for code in (byte - 128 for byte in body):
        count = next(body) - 128 if code == 0 else 1
        codes += [1, f"0,{count}"] if code == 0 else [code]
        if code > known:
            known, _ = code, next(body)
        else:
            symbols.append("".join(labels(text[at : at + count])))
        at += count
    check(questions(lesson, "Encode"), codes, [*range(20), "0,2"])
    check(questions(lesson, "Decode"), symbols, labels(text))


@pytest.mark.parametrize("text", [b"abracadabra", b"abcdefgh", b"1223334444", b"a, b+c"])
def test_any_two_lightest_trees_are_right_and_no_others(text):
    merges = [
        one for one in questions(read(phase3.build_encoding_lesson([text]))) if "picks" in one
    ]
    weights = sorted(map(text.count, set(text)))
    for question in merges[: len(weights) - 2]:
        nodes = {
            node["tile"]["key"]: node["tile"] for node in panels(question["slide"])[0]["items"]
        }
        assert sorted(int(word) for _, word in question["picks"]) == weights
        for (key, one), (other_key, other) in permutations(question["picks"], 2):
            is_right = sorted([int(one), int(other)]) == weights[:2]
            assert takes(question, f"{one} {other}") == is_right
            leaves = [nodes[name]["text"] for name in (key, other_key)]
            if not any(map(str.isdecimal, leaves)):
                assert takes(question, " and ".join(leaves)) == is_right
                assert not takes(question, f"{leaves[0]} {leaves[0]}")
        weights = sorted([sum(weights[:2]), *weights[2:]])
    assert len(weights) == 2


@pytest.mark.parametrize(
    ("text", "merge", "right", "wrong"),
    [
        (b"789999", 0, ["7 8", "1 1"], ["7 9", "7 7"]),
        (b"abracadabra", 0, ["c (1) and d (1)"], ["c (1) and b (2)"]),
        (b"abracadabra", 1, ["b cd", "cd r", "b r"], ["a cd", "cd cd"]),
    ],
)
def test_a_tree_may_be_named_by_its_letters(text, merge, right, wrong):
    question = questions(read(phase3.build_encoding_lesson([text])))[merge]
    assert [typed for typed in right + wrong if takes(question, typed)] == right


def test_no_step_lists_the_codewords_while_they_are_still_to_be_asked():
    steps = steps_of(read(phase3.build_encoding_lesson([b"abracadabra"])), "Encode")
    assert "Codewords" not in {panel["title"] for step in steps for panel in panels(step)}


def test_the_median_run_is_not_rounded_up_to_the_next_exponent():
    sentences = [
        step["sentence"]
        for step in steps_of(read(gizmo.build_encoding_lesson([b"0101"], 2, 0.917)))
    ]
    assert any("= 7.99, and log2" in sentence for sentence in sentences)


def test_phase_2_explains_the_bytes_of_a_letter_that_sorting_took_apart():
    ph1_file = plain.phase1.forward("café".encode(), 20)
    ph2_file = plain.phase2.encode(ph1_file)
    for lesson in (
        phase2.build_encoding_lesson([ph1_file], ph2.encode),
        phase2.build_decoding_lesson([ph2_file], ph2.decode),
    ):
        assert sum("UTF-8" in step["sentence"] for step in steps_of(read(lesson))) == 1


@pytest.mark.parametrize(("text", "is_tie"), [(b"abbcc", True), (b"abccc", False)])
def test_a_merge_says_if_another_would_do(text, is_tie):
    assert (
        "a tie" in steps_of(read(phase3.build_encoding_lesson([text])))[2]["sentence"]
    ) == is_tie


@pytest.mark.parametrize("text", TEXTS)
def test_phase_3_asks_for_each_codeword_and_each_symbol(text):
    huffman, lesson = plain.huffman, read(phase3.build_encoding_lesson([text]))
    codes = huffman.canonical_codes(huffman.code_lengths(huffman.build_tree(huffman.count(text))))
    words = sorted(codes.values())
    check(questions(lesson, "Tree")[-len(words) :], words, [*words, "0", "1"])
    check(questions(lesson, "Encode"), [codes[byte] for byte in text], words)
    check(questions(lesson, "Decode"), labels(text), [])


@pytest.mark.parametrize("exponent", [0, 2, 5])
def test_golomb_asks_for_each_runs_bits_and_length(exponent):
    runs = [len(run) for run in EVENTS.split(b"0")]
    words = [
        "1" * (run >> exponent) + bin(run % 2**exponent + 2 ** (exponent + 1))[3:] for run in runs
    ]
    assert bits_of(plain.golomb.encode(EVENTS, exponent)[1:]).startswith("".join(words))
    writing, reading = golomb_both_ways(exponent)
    check(questions(writing), words, [*words, *(word[1:] for word in words)])
    check(questions(reading), runs, range(30))


@pytest.mark.parametrize("adaptive", [False, True])
def test_white_rabbit_asks_for_each_codeword_and_each_byte(adaptive):
    text = b"The Queen's 10 tarts\xff"
    file = plain.rabbit.encode(text, adaptive)
    words = [
        one["answer"]["text"]
        for one in questions(read(wrc.build_encoding_lesson([text], adaptive)))
    ]
    assert bits_of(file[8 * adaptive :]).startswith("".join(words) + "100000000")
    asked = questions(read(wrc.build_decoding_lesson([file], adaptive)))
    check(asked, labels(text), labels(text))
    assert all(takes(question, f"{byte:02X}") for question, byte in zip(asked, text))


def test_white_rabbit_does_not_ask_for_the_codeword_that_00_borrows():
    assert len(questions(read(wrc.build_encoding_lesson([b"a\0"], False)))) == 1


@pytest.mark.parametrize(
    ("answer", "right", "wrong"),
    [
        (answers.number(12, "row"), ["12", " 12 ", "Row 12", "12."], ["1 2", "112", "-12", "row"]),
        (answers.bits("1011"), ["1011", "10 11", "10, 11", "'1011'"], ["101", "01011", "10110"]),
        (answers.symbol("a"), ["a", "'a'", "“a”"], ["A", "aa", "''"]),
        (answers.symbol("."), ["."], ["a"]),
        (answers.symbol("'"), ["'", "\u2019"], ['"']),
        (answers.symbol(scene.SPACE), [" ", "' '", "space"], ["", "a"]),
        (answers.symbol("c3"), ["c3", "C3", "0xC3", r"\xc3"], ["c", "c33"]),
        (answers.symbol("run1"), ["run1", "Run1", "RUN1", "Run 1"], ["run", "run2", "1"]),
        (
            answers.new_symbol_code(3, "c"),
            ["3", "3,c", "3, 'c'", "3 c", "3c", "(3, c)"],
            ["c", "3 b", "33"],
        ),
        (answers.new_symbol_code(1, "2"), ["1", "1,2", "1, new"], ["12", "new"]),
        (answers.number(7, "run", "ones"), ["run 7", "7 ones"], ["77", "ones"]),
        (answers.token_bytes(b"\x80\x87"), ["80 87", "8087", "128, 135"], ["80", "87 80", "0 7"]),
        (answers.run_code(7), ["0, run 7"], ["run 7"]),
        (answers.run_code(7), ["0,7", "0 7", "[0, 7]", "0 and 7"], ["7", "07", "0", "7 0", "0 77"]),
        (answers.repeated("b", 3), ["bbb", "b b b", "'bbb'", "b x3", "b*3"], ["b", "bb", "bbbb"]),
        (answers.repeated("b", 3), ["['b', 'b', 'b']", "3 x b", "3 b"], ["2 b", "33 b", "b x 33"]),
        (answers.repeated(scene.SPACE, 3), ["   ", "'   '", "space x 3"], ["  ", "    "]),
        (
            answers.pair("", [(["c"], ["1"])]),
            ["c 1", "c + 1", "('c', 1)", "“c” and 1"],
            ["c", "c 11"],
        ),
        (answers.repeated(",", 40), ["," * 40, ", x 40"], ["," * 39, "," * 41]),
    ],
    ids=lambda value: getattr(value, "text", ""),
)
def test_an_answer_may_be_typed_in_the_usual_ways(answer, right, wrong):
    assert [typed for typed in right + wrong if re.fullmatch(answer.pattern, typed)] == right


def test_the_first_symbol_of_a_run_may_be_answered_with_the_whole_run():
    question = questions(read(phase2.build_encoding_lesson([b"aaaa"], ph2.encode)))[1]
    assert takes(question, "1") and takes(question, "0 3") and not takes(question, "0 4")


@pytest.fixture(scope="module")
def every_kind():
    text = b"mississippi isss"
    ph2_file = plain.phase2.encode(plain.phase1.forward(text, 99))
    others = [
        phase2.build_encoding_lesson([b"abcabcaaaaaaaab"], ph2.encode),
        phase3.build_encoding_lesson([text]),
        phase3.build_encoding_lesson([ph2_file]),
        phase3.build_decoding_lesson([plain.phase3.encode(ph2_file)]),
        wrc.build_encoding_lesson([text], False),
        wrc.build_decoding_lesson([plain.rabbit.encode(text)], False),
    ]
    return [sorting(text), walking(text), *golomb_both_ways(2), *map(read, others)]


def test_a_question_shows_no_more_of_the_result_than_the_step_before(every_kind):
    def written(step):
        return {one["name"]: one.get("done", 0) for one in step["dumps"] if "is_input" not in one}

    def shown(step):
        return {
            one["title"]: one.get("shown", 0) for one in panels(step) if one["kind"] != "reading"
        }

    for lesson in every_kind:
        steps = steps_of(lesson)
        assert questions(lesson)
        for before, step in zip(steps, steps[1:]):
            if question := step.get("question"):
                picture = question["slide"]
                assert written(picture).items() <= written(before).items() or not any(
                    written(picture).values()
                )
                earlier = shown(before)
                assert all(
                    count <= earlier.get(title, count) for title, count in shown(picture).items()
                )
                right = [key for key, word in question.get("picks", []) if takes(question, word)]
                assert not {*right} & {*picture.get("highlighted", [])} and "moves" not in picture
                for bits in (one for one in panels(picture) if one["kind"] == "reading"):
                    assert bits["shown"] == bits.get("start", 0) + 1  # No hint of the length.


def test_the_forest_is_not_drawn_in_the_order_of_its_merges():
    forest = panels(questions(read(phase3.build_encoding_lesson([b"abracadabra"])))[0]["slide"])[0][
        "items"
    ]
    assert "".join(node["tile"]["text"] for node in forest) == "abcdr"


def test_the_handout_has_some_pictures_and_each_chapters_last(every_kind):
    for lesson in every_kind:
        assert all(chapter["slides"][-1].get("is_printed") for chapter in lesson["chapters"])
    printed = [step.get("is_printed", False) for step in steps_of(every_kind[0])]
    assert 4 <= sum(printed) <= len(printed) / 3


def test_the_sheet_of_questions_has_only_the_first_picture_of_each_exercise():
    lesson = read(phase3.build_encoding_lesson([b"abracadabra"]))
    printed = [at for at, one in enumerate(questions(lesson)) if one["slide"].get("is_printed")]
    assert printed == [0, 3, 3 + 5, 3 + 5 + 11]  # Merges, codewords, bits and symbols.
