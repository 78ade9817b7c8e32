"""The questions of "Your turn", answered by lib/plain/; and the pictures that are printed.

The page's own script judges the answers, so the tests that type one need Chromium.
"""

import json
from functools import partial
from itertools import permutations

import browser
import pytest
from lessons import AWKWARD, EVENTS, lesson_in, panels, steps_of
from support import ROOT, needs

from lib import golomb, ph1, ph2, plain
from lib._explain.slides import answers, gizmo, html, phase1, phase2, phase3, phz, scene, wrc

TEXTS = [b"mississippi", b"a", b"a b, a+b $1 ", b"31 0303\3\3 3", AWKWARD]


def read(lesson):
    return lesson_in(html.render(lesson))


def questions(lesson, chapter=""):
    return [step["question"] for step in steps_of(lesson, chapter) if "question" in step]


@pytest.fixture(scope="module")
def judge():
    """Yield a function that gives the page's verdict on each of some texts."""
    needs(browser.CHROMIUM, "it needs chromium")
    with browser.opened() as tab:
        tab.evaluate((ROOT / "lib/_explain/slides/page/answers.js").read_text("utf-8"))

        def verdicts(answer, texts):
            code = f"{json.dumps(texts)}.map((text) => judge(text, {json.dumps(answer)}))"
            return dict(zip(texts, tab.evaluate(code)))

        yield verdicts


@pytest.fixture
def takes(judge):
    return lambda question, typed: judge(question["answer"], [typed])[typed] == "right"


def picked(question):
    return [pick["text"] for pick in question.get("picks", [])]


def labels(data):
    return [scene.byte_label(byte) for byte in data]


@pytest.fixture
def check(judge):
    def check_each(asked, expected, others):
        """Each question takes its own answer, shows that answer, and takes none of the others."""
        assert len(asked) == len(expected)
        for question, value in zip(asked, map(str, expected)):
            right = {value, question["answer"]["text"]}
            texts = [*right, *map(str, others), *picked(question), ""]
            verdicts = judge(question["answer"], texts)
            assert {text for text in texts if verdicts[text] == "right"} == right
            assert "unreadable" not in map(verdicts.get, picked(question))

    return check_each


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


@pytest.mark.slow
@pytest.mark.parametrize("text", TEXTS)
def test_phase_1_asks_for_each_row_and_each_place_in_the_walk(check, text):
    block = text + b"\3"
    starts = sorted(range(len(block)), key=lambda at: block[at:])
    rows = ["".join(labels(block[at:] + block[:at])) for at in starts]
    check(questions(sorting(text)), rows[:-1], [])
    *steps, last = questions(walking(text))
    check(steps, list(map(starts.index, range(len(block)))), range(30))
    check([last], ["".join(labels(text))], ["".join(labels(text[1:] + b"!"))])
    assert "shown" not in panels(last["slide"])[1]  # The picture does not give the text away.


def test_a_row_may_be_typed_only_as_far_as_it_differs(takes):
    question = questions(sorting(b"banana"))[2]
    assert all(takes(question, typed) for typed in ["ana$", "ana03b", "ana$ban", "ana$ban "])
    assert not any(takes(question, typed) for typed in ["ana", "anan", "ana$bn", "ANA$"])
    assert not takes(questions(sorting(b"a$b"))[0], "$")  # That is another row's own $.


def test_punctuation_in_a_row_is_ignored_unless_the_text_has_it(takes):
    question = questions(sorting(b"banana"))[2]
    assert all(
        takes(question, typed) for typed in ["a n a 03 b a n", " ana$", "“ana03”", "a,n,a,$"]
    )
    question = questions(sorting(b"a, b"))[3]  # After those that start with $, a space and a comma.
    assert all(takes(question, typed) for typed in ["a", "'a, b$'", "a, b$ "])
    assert not any(takes(question, typed) for typed in [",", " b", "b", "a,b", "a b"])


def test_the_hint_orders_the_texts_own_bytes():
    assert questions(sorting(b"Hi, you!\n"))[0]["hint"].endswith(r": 03 \n ␣ ! , H i o u y")


def test_the_reason_for_one_row_does_not_mark_the_next():
    for step in (one for one in steps_of(sorting(b"banana")) if "question" in one):
        rows = panels(step)[0]["items"]
        marked = [row["key"] for row in rows if row["tiles"][1].get("style", "").startswith("comp")]
        assert marked == step["highlighted"]


@pytest.mark.parametrize("text", [*TEXTS, b"abcabcaaaaaaaab"])
def test_phase_2_asks_for_each_code_and_each_symbol(check, text):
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
def test_any_two_lightest_trees_are_right_and_no_others(takes, text):
    merges = [
        one for one in questions(read(phase3.build_encoding_lesson([text]))) if "picks" in one
    ]
    weights = sorted(map(text.count, set(text)))
    for question in merges[: len(weights) - 2]:
        nodes = {
            node["tile"]["key"]: node["tile"] for node in panels(question["slide"])[0]["items"]
        }
        assert sorted(map(int, picked(question))) == weights
        assert sorted(key for pick in question["picks"] for key in pick["keys"]) == sorted(nodes)
        roots = [(pick["keys"][0], pick["text"]) for pick in question["picks"]]
        for (key, one), (other_key, other) in permutations(roots, 2):
            is_right = sorted([int(one), int(other)]) == weights[:2]
            assert takes(question, f"{one} {other}") == is_right
            leaves = [nodes[name]["text"] for name in (key, other_key)]
            if not any(map(str.isdecimal, leaves)):
                assert takes(question, " and ".join(leaves)) == is_right
                assert not takes(question, f"{leaves[0]} {leaves[0]}")
        weights = sorted([sum(weights[:2]), *weights[2:]])
    assert len(weights) == 2


def assert_verdicts(judge, answer, right, wrong, unreadable):
    texts = {"right": right, "wrong": wrong, "unreadable": unreadable}
    expected = {text: verdict for verdict in texts for text in texts[verdict]}
    assert judge(answer, list(expected)) == expected


@pytest.mark.parametrize(
    ("text", "merge", "right", "wrong", "unreadable"),
    [
        (b"789999", 0, ["7 8", "1 1", "7(1) 8(1)"], ["7 9", "1 4"], ["7 7", "78", "1"]),
        (
            b"abracadabra",
            0,
            ["c (1) and d (1)", "c(1) d(1)", "d, c", "cd", "(1, 1)", "“c” + 1", "('c', 'd')"],
            ["c (1) and b (2)", "1 2", "c 11"],
            ["c", "c (1)", "c(1)", "1", "11", "c c", "c z", "c (2) d (1)", "1 1 1", "b c d"],
        ),
        (
            b"abracadabra",
            1,
            ["b cd", "cd r", "b r", "dc b", "(c d) b", "b (d+c)", "{c, d} (2) & r (2)", "2 2"],
            ["a cd", "2 5"],
            ["cd cd", "cd dc", "cd", "c d", "c b"],
        ),
        (b"abracadabra", 2, ["cdb r", "bcd r", "r and ((c d) b)", "4 2"], ["a r"], ["bc r", "bcd"]),
        (b"a,+++", 0, ["a ,", "a(1) ,(1)", "',', 'a'"], ["a +", "a(1) +(3)"], ["a"]),
        (b"a a\nbbb", 0, ["␣ \\n", "space newline", "' ' and '\\n'"], ["space a"], ["\\n "]),
    ],
)
def test_a_tree_may_be_named_by_its_leaves(judge, text, merge, right, wrong, unreadable):
    question = questions(read(phase3.build_encoding_lesson([text])))[merge]
    assert_verdicts(judge, question["answer"], right, wrong, unreadable)


def test_no_step_lists_the_codewords_while_they_are_still_to_be_asked():
    steps = steps_of(read(phase3.build_encoding_lesson([b"abracadabra"])), "Encode")
    assert "Codewords" not in {panel["title"] for step in steps for panel in panels(step)}


def test_the_median_run_is_not_rounded_up_to_the_next_exponent():
    sentences = [
        step["sentence"]
        for step in steps_of(read(gizmo.build_encoding_lesson([b"0101"], 2, 0.917)))
    ]
    assert any("= 7.99, and log2" in sentence for sentence in sentences)


def test_a_last_column_is_never_read_as_utf_8():
    ph1_file = plain.phase1.forward("příliš".encode(), 20)
    assert "Ù" in ph1_file[8:].decode(errors="ignore")
    for lesson in (
        phase1.build_backward_lesson([ph1_file], ph1.backward),
        phase2.build_encoding_lesson([ph1_file], ph2.encode),
        phase2.build_decoding_lesson([plain.phase2.encode(ph1_file)], ph2.decode),
    ):
        said = " ".join(
            step["sentence"] + step.get("legend", "") for step in steps_of(read(lesson))
        )
        assert said.count("outside ASCII") == 1 and "UTF-8" not in said and "Ù" not in said


@pytest.mark.parametrize(("text", "is_tie"), [(b"abbcc", True), (b"abccc", False)])
def test_a_merge_says_if_another_would_do(text, is_tie):
    assert (
        "a tie" in steps_of(read(phase3.build_encoding_lesson([text])))[2]["sentence"]
    ) == is_tie


@pytest.mark.parametrize("text", TEXTS)
def test_phase_3_asks_for_each_codeword_and_each_symbol(check, text):
    huffman, lesson = plain.huffman, read(phase3.build_encoding_lesson([text]))
    codes = huffman.canonical_codes(huffman.code_lengths(huffman.build_tree(huffman.count(text))))
    words = sorted(codes.values())
    check(questions(lesson, "Tree")[-len(words) :], words, [*words, "0", "1"])
    check(questions(lesson, "Encode"), [codes[byte] for byte in text], words)
    check(questions(lesson, "Decode"), labels(text), [])


@pytest.mark.parametrize("exponent", [0, 2, 5])
def test_golomb_asks_for_each_runs_bits_and_length(check, exponent):
    runs = [len(run) for run in EVENTS.split(b"0")]
    words = [
        "1" * (run >> exponent) + bin(run % 2**exponent + 2 ** (exponent + 1))[3:] for run in runs
    ]
    assert bits_of(plain.golomb.encode(EVENTS, exponent)[1:]).startswith("".join(words))
    writing, reading = golomb_both_ways(exponent)
    check(questions(writing), words, [*words, *(word[1:] for word in words)])
    check(questions(reading), runs, range(30))


@pytest.mark.parametrize("adaptive", [False, True])
def test_white_rabbit_asks_for_each_codeword_and_each_byte(check, takes, adaptive):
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


def test_a_backward_worksheet_skips_no_codeword():
    file = plain.golomb.encode(b"0".join(b"1" * run for run in (2, 40, 3, 5)), 0)
    decode = partial(golomb.decode_stream, max_events=999)
    runs = questions(read(gizmo.build_decoding_lesson([file], decode, False)))
    assert [one["answer"]["text"] for one in runs] == ["2", "40", "3", "5"]
    asked = questions(read(wrc.build_decoding_lesson([plain.rabbit.encode(b"a\0x")], False)))
    assert [one["answer"]["text"] for one in asked] == ["a", "00", "x"]
    assert "00=101100101" in [tile["text"] for tile in panels(asked[0]["slide"])[0]["items"]]


def symbol(label):
    return answers.symbol(label, [label, "b", "A", '"', "run2"])


@pytest.mark.parametrize(
    ("answer", "right", "wrong", "unreadable"),
    [
        (answers.number(12), ["12", " 12 ", "Row 12", "12."], ["112"], ["1 2", "-12", "row", ""]),
        (answers.number(7), ["run of 7", "7 ones", "7 1s", "07"], ["77"], ["ones", "1.7"]),
        (answers.bits("1011"), ["10 11", "10, 11", "'1011'"], ["101", "01011"], ["12", "b", " "]),
        (symbol("a"), ["a", "'a'", "“a”", " a."], ["A", "b"], ["aa", "''", "z", " "]),
        (symbol("."), [".", "'.'"], ["b."], [","]),
        (symbol("'"), ["'", "\u2019"], ['"'], []),
        (symbol(scene.SPACE), [" ", "' '", "Space"], ["b"], [""]),
        (symbol("c3"), ["c3", "C3", "0xC3", r"\xc3"], [], ["c", "c33"]),
        (symbol("03"), ["03", "$", r"'\x03'"], [], ["3"]),
        (symbol("run1"), ["run1", "Run1", "RUN1", "Run 1"], ["run2"], ["run", "1"]),
        (symbol("12"), ["12", "code 12"], [], ["1"]),
        (answers.byte(0x4A), ["J", "4a", "0x4A", "'J'"], ["j", "4b", "4"], ["JJ", "01001010", "é"]),
        (answers.byte(3), ["03"], ["$", "3"], []),
        (answers.code(1), ["1", "code 1", "81", "0x81", "129"], ["2", "82", "0 7"], ["a", "one"]),
        (answers.code(2), ["02", "0x02"], ["01", "20"], []),
        (answers.new_symbol_code(2, ord("b")), ["02", "02 62"], ["02 63", "03"], []),
        (answers.run_code(7), ["00 07", "0, 07"], ["00 08"], ["00", "07"]),
        (answers.code(10), ["10", "8a", "8A", r"'\x8a'", "138"], ["1", "8"], []),
        (
            answers.new_symbol_code(3, ord("c")),
            ["3", "3,c", "3, 'c'", "3c", "(3, c)", "3, new", "83", "83 63", "8363", "131, 99"],
            ["3 b", "33", "2,c"],
            ["c", "new"],
        ),
        (answers.new_symbol_code(1, ord("2")), ["1", "1,2"], ["12"], []),
        (answers.new_symbol_code(8, ord("a")), ["8a", "88 a"], ["9a"], []),
        (answers.new_symbol_code(2, ord(",")), ["2,,", "[2, ',']"], ["3,,"], []),
        (
            answers.run_code(7),
            ["0,7", "[0, 7]", "0 and 7", "0, run 7", "80 87", "8087", "128, 135", "0x80 0x87"],
            ["7 0", "0 77", "87 80", "1 7"],
            ["7", "0", "0,", "80", "run 7", "0 7 3 1 1"],
        ),
        (answers.run_start(7), ["1", "81", "129", "0 7", "80 87"], ["2", "0 4"], ["0", "80"]),
        (
            answers.repeated(ord("b"), 3, b"ab"),
            ["bbb", "b b b", "'bbb'", "b x3", "b*3", "['b', 'b', 'b']", "3 x b", "3 b"],
            ["b", "bbbb", "aaa", "2 b", "b x 33"],
            ["3", "zzz"],
        ),
        (answers.repeated(32, 3, b" "), ["   ", "'   '", "space x 3"], ["␣␣"], ["  "]),
        (answers.repeated(44, 40, b","), ["," * 40, ", x 40"], ["," * 39, "," * 41], []),
        (
            answers.block_text("a é".encode(), "a é\3".encode()),
            ["a é", "a é$", "“a é”", "a ␣ c3 a9", "a␣C3A903"],
            ["aé", "é a"],
            ["z"],
        ),
        (answers.block_text(b"a\x99\xa9", b"a\x99\xa9"), ["a99a9", "a 99 a9"], ["a9a99"], []),
        (answers.rotation(b"banana\3", 3), ["ana$"], ["anan", "n", "b"], ["ana", "a", "anb"]),
    ],
    ids=lambda value: getattr(value, "text", ""),
)
def test_an_answer_may_be_typed_in_the_usual_ways(judge, answer, right, wrong, unreadable):
    assert_verdicts(judge, answer._asdict(), right, wrong, unreadable)


def test_code_1_may_be_given_as_its_byte_wherever_it_is_asked(takes):
    asked = questions(read(phase2.build_encoding_lesson([b"abcabcaaaaaaaab"], ph2.encode)))
    for question in asked[3], asked[7]:
        assert all(takes(question, typed) for typed in ["1", "81", "129"])
    assert takes(asked[7], "0 7") and not takes(asked[3], "0 7")
    assert "both of its numbers" in asked[7]["answer"]["help"]  # The reply to a lone 0.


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


def test_a_question_shows_no_more_of_the_result_than_the_step_before(takes, every_kind):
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
                picks = question.get("picks", [])
                right = [
                    key for one in picks if takes(question, one["text"]) for key in one["keys"]
                ]
                assert not {*right} & {*picture.get("highlighted", [])} and "moves" not in picture
                for bits in (one for one in panels(picture) if one["kind"] == "reading"):
                    assert bits["shown"] == bits.get("start", 0) + 1  # No hint of the length.


def test_the_forest_is_not_drawn_in_the_order_of_its_merges():
    forest = panels(questions(read(phase3.build_encoding_lesson([b"abracadabra"])))[0]["slide"])[0][
        "items"
    ]
    assert "".join(node["tile"]["text"] for node in forest) == "abcdr"


def test_the_handout_has_each_chapters_last_picture_and_none_twice(every_kind):
    for lesson in [*every_kind, read(phz.build_compression_lesson([b"banana"], 20))]:
        for chapter in lesson["chapters"]:
            pictures = [panels(step) for step in chapter["slides"] if step.get("is_printed")]
            assert pictures[-1] == panels(chapter["slides"][-1])
            assert all(one != other for one, other in zip(pictures, pictures[1:]))
    printed = [step.get("is_printed", False) for step in steps_of(every_kind[0])]
    assert 4 <= sum(printed) <= len(printed) / 3


def test_the_sheet_of_questions_has_only_the_first_picture_of_each_exercise():
    lesson = read(phase3.build_encoding_lesson([b"abracadabra"]))
    printed = [at for at, one in enumerate(questions(lesson)) if one["slide"].get("is_printed")]
    assert printed == [0, 3, 3 + 5, 3 + 5 + 11]  # Merges, codewords, bits and symbols.
