"""Every page in real browsers: Chromium, Firefox and WebKit."""

import json
import re
import shutil
import subprocess

import browser
import pytest
import webdriver
from lessons import AWKWARD, LONG, ORDINARY, SMALL, lesson_in, steps_of
from support import needs, ok, wait_until

from lib import plain

slow = pytest.mark.slow  # `make test` runs the few tests without this mark, in Chromium.

BROWSERS = {
    "chromium": (browser.CHROMIUM, browser.opened, "chromium"),
    "firefox": (webdriver.FIREFOX, webdriver.firefox, "firefox-esr"),
    "webkit": (webdriver.WEBKIT, webdriver.webkit, "webkit2gtk-driver and xvfb"),
}
only_chromium = pytest.mark.parametrize("tab", ["chromium"], indirect=True)

# Goes to the last step and back. It gives what was shown each way, and the faults in the layout.
THERE_AND_BACK = """(() => {
  const text = (selector) => [...document.querySelectorAll(selector)].map((one) => one.textContent);
  const shown = () => ({
    sentence: sentence.textContent,
    tiles: text("#stage .face").join(),
    written: text(".output .pairs").join(""),
  });
  const faults = [];
  const there = [];
  const again = [];
  for (let step = 1; step <= slider.max; step++) {
    there.push(shown());
    for (const box of [document.documentElement, ...document.querySelectorAll("#stage .face")]) {
      if (box.scrollWidth > box.clientWidth + 1) faults.push(`${step}: ${box.className} overflows`);
    }
    const mayScroll = getComputedStyle(stage).fontSize === "11px";
    if (stage.scrollWidth > stage.clientWidth && !mayScroll) faults.push(`${step}: too wide`);
    next.click();
  }
  for (let step = 1; step <= slider.max; step++) {
    again.unshift(shown());
    back.click();
  }
  return { there, again, faults };
})()"""


# Goes through a lesson, and gives what is too small, off the screen, or lit and out of sight.
FAULTS_ON_A_PHONE = """((ANSWERS, MUST_SEE_ALL) => {
  const faults = new Set();
  const isInside = (inner, outer) =>
    inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1 &&
    inner.left >= outer.left - 1 && inner.right <= outer.right + 1;
  const screen = new DOMRect(0, 0, innerWidth, innerHeight);
  for (let step = 1; step <= slider.max; step++) {
    for (const control of player.querySelectorAll("button, input")) {
      const box = control.getBoundingClientRect();
      if (box.width && Math.min(box.width, box.height) < 44) faults.add(`${control.id} is small`);
      const mayScroll = control.matches("nav [aria-current=false]");
      if (!mayScroll && !isInside(box, screen)) faults.add(`${control.outerHTML} is out`);
    }
    const texts = document.createTreeWalker(player, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const { data, parentElement } = texts.currentNode;
      if (parseFloat(getComputedStyle(parentElement).fontSize) < 11) faults.add(`${data} is small`);
    }
    const lit = [...stage.querySelectorAll(".highlighted .face, .current")];
    const room = main.getBoundingClientRect();
    const seen = lit.filter((one) => isInside(one.getBoundingClientRect(), room));
    if (lit.length && !seen.length) faults.add(`${step}: nothing lit is in sight`);
    if (seen.length < lit.length && MUST_SEE_ALL) faults.add(`${step}: something lit is hidden`);
    if (!reply.hidden && !form.hidden) {
      // The step is seen as a question, with a message about the form or a hint, and answered.
      typed.value = verdict.textContent ? ANSWERS[step - 1] : "?";
      check.click();
      step--;
    } else {
      next.click();
    }
  }
  return [...faults];
})"""


@pytest.fixture(
    scope="module",
    params=["chromium", pytest.param("firefox", marks=slow), pytest.param("webkit", marks=slow)],
)
def tab(request):
    program, opened, packages = BROWSERS[request.param]
    needs(program, f"it needs {packages}")
    with opened() as one:
        yield one


@pytest.fixture
def visit(run, tmp_path, tab):
    def open_lesson(line, data, **how):
        page = ok(run(*line.split(), "--explain", "--html", "-", data=data))
        (tmp_path / "page.html").write_bytes(page)
        tab.visit(tmp_path / "page.html", **how)
        return lesson_in(page)

    yield open_lesson
    assert tab.complaints() == []


def text_of(tab, name):
    return tab.evaluate(f"document.getElementById('{name}').textContent")


def point_at(tab, selector, index=0, clicks=True):
    found = f"document.querySelectorAll({json.dumps(selector)})[{index}]"
    box = tab.evaluate(f"{found}.getBoundingClientRect().toJSON()")
    tab.point(box["x"] + box["width"] / 2, box["y"] + box["height"] / 3, clicks)


def eventually(tab, code):
    """A browser may hand a key or a click to the page a moment after it has taken it."""
    wait_until(lambda: tab.evaluate(code))


def drive(tab):
    result = tab.evaluate(THERE_AND_BACK)
    assert result["there"] == result["again"] and result["faults"] == []
    assert all(step["sentence"].endswith(".") for step in result["there"])
    return result["there"]


def faults_on_a_phone(tab, lesson, must_see_all):
    answers = [step.get("question", {}).get("answer", {}).get("text") for step in steps_of(lesson)]
    return tab.evaluate(f"{FAULTS_ON_A_PHONE}({json.dumps(answers)}, {json.dumps(must_see_all)})")


def place(tab):
    return int(tab.evaluate("count.textContent").split()[0])


@pytest.mark.parametrize("line", ORDINARY)
@slow
def test_the_bytes_shown_are_the_commands(run, tab, visit, line):
    given, expected = ORDINARY[line]
    visit(line, given)
    real = ok(run(*line.replace("--dc3", "").split(), data=given))
    assert bytes.fromhex(drive(tab)[-1]["written"]) == real == expected


@slow
def test_any_byte_stays_text(run, tab, visit):
    visit("phz", AWKWARD, size=browser.PHONE)
    steps = drive(tab)
    assert steps[0]["tiles"].startswith(",".join("</script><!--"))
    assert bytes.fromhex(steps[-1]["written"]) == ok(run("phz", data=AWKWARD))


@pytest.mark.parametrize("size", [browser.PHONE, browser.SIDEWAYS], ids=["upright", "sideways"])
@pytest.mark.parametrize(
    ("line", "data", "step"),
    [
        ("phase3 --encode", LONG["phase3 --encode"], 1),
        ("phase1 --backward", LONG["phase1 --backward"], "turn"),
        ("phase1 --forward --dc3", b"mississippi", 1),
        ("phz", b"banana", "turn"),
        ("gizmo --encode", b"1111111011110111", "turn"),
    ],
    ids=["tree", "walk", "dc3", "phz", "golomb"],
)
@slow
def test_a_phone_shows_the_controls_and_what_is_lit(tab, visit, size, line, data, step):
    lesson = visit(line, data, size=size, step=step)
    assert faults_on_a_phone(tab, lesson, must_see_all=False) == []
    assert place(tab) == int(tab.evaluate("slider.max"))


@slow
def test_all_that_is_lit_is_in_sight_where_it_fits(tab, visit):
    file = plain.rabbit.encode(b"Alice was beginning to get very tired.")
    lesson = visit("wrc --decode", file, size=browser.PHONE)
    assert faults_on_a_phone(tab, lesson, must_see_all=True) == []


@slow
def test_fitting_a_large_picture_does_not_draw_every_step(tab, visit):
    visit("phase1 --forward", b"the quick brown fox jump", step=40)
    drawings = """(() => {
      let count = 0;
      stage.replaceChildren = (...parts) => {
        count++;
        Element.prototype.replaceChildren.apply(stage, parts);
      };
      dispatchEvent(new Event("resize"));
      return count;
    })()"""
    assert tab.evaluate(drawings) == 3  # The text alone, the rotations, and the step itself.


@slow
def test_the_keys_the_slider_and_the_address(tab, visit):
    visit("phase3 --encode", b"abracadabra", step=5)
    for key, expected in ("ArrowRight", 6), ("PageDown", 7), ("ArrowLeft", 6), ("Home", 1):
        tab.press(key)
        eventually(tab, f"slider.value == {expected}")
    tab.evaluate("slider.value = 9; slider.dispatchEvent(new Event('input'))")
    assert place(tab) == 9
    eventually(tab, "location.hash === '#9'")


@slow
def test_space_plays_after_a_click_on_a_chapter(tab, visit):
    visit("phase3 --encode", b"abracadabra")
    tab.evaluate("window.setInterval = () => 1; 0")
    point_at(tab, "nav button", 1)
    eventually(tab, "slider.value > 1")
    start = place(tab)
    tab.press(" ")
    eventually(tab, "play.textContent === 'Pause'")
    assert place(tab) == start + 1


@slow
def test_play_goes_to_the_end_and_stops(tab, visit):
    visit("wrc --encode", b"tea")
    tab.evaluate("window.setInterval = (tick) => { window.tick = tick; return 1; }; play.click()")
    assert place(tab) == 2 and tab.evaluate("play.textContent") == "Pause"
    tab.evaluate("for (let step = 2; step < slider.max; step++) tick()")
    assert place(tab) == int(tab.evaluate("slider.max"))
    assert tab.evaluate("play.textContent") == "Play"


@only_chromium
@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
@slow
def test_things_move_unless_motion_is_reduced(tab, visit, motion):
    visit("phase3 --encode", b"abracadabra", motion=motion)
    moving = tab.evaluate("next.click(); next.click(); document.getAnimations().length")
    assert (moving > 0) == (motion != "reduce")
    tab.press("Home")
    drive(tab)


@slow
def test_pointing_at_a_byte_follows_it_and_a_click_holds_it(tab, visit):
    visit("phz", b"banana", step=999)
    lit = "[...document.querySelectorAll('.highlighted')].map((one) => one.textContent)"
    point_at(tab, "[data-traces]", 2, clicks=False)
    eventually(tab, f"{lit}[0] === 'n'")
    # The first n is the second in the column, annb$aa. It is last in the list of a and n.
    *first, word = held = tab.evaluate(lit)
    assert first == ["n", "n", "2" + "82"] and word.endswith("last")
    point_at(tab, "[data-traces]", 2)
    point_at(tab, "[data-traces]", 1, clicks=False)
    eventually(tab, "document.querySelectorAll('[data-traces]')[1].matches(':hover')")
    assert tab.evaluate(lit) == held
    point_at(tab, "[data-traces]", 2)
    point_at(tab, "[data-traces]", 0, clicks=False)
    eventually(tab, f"{lit}[0] === 'b'")


@pytest.mark.parametrize(
    "name",
    [
        "phase1-forward",
        "phase1-backward",
        "phase2-encode",
        "phase3-decode",
        "phase3-letters",
        "rabbit-decode",
    ],
)
@slow
def test_the_browser_takes_the_answers_of_the_key(tab, visit, name):
    steps = steps_of(visit(*SMALL[name], step="turn"))
    typed = [step["question"]["answer"]["text"] for step in steps if "question" in step]
    tab.evaluate(f"""for (const answer of {json.dumps(typed)}) {{
      slider.value = slider.max;
      slider.dispatchEvent(new Event("input"));
      typed.value = answer;
      check.click();
    }}""")
    tab.press("End")
    eventually(tab, "slider.value === slider.max")
    assert text_of(tab, "verdict").endswith(f"first try: {len(typed)} of {len(typed)}.")


@pytest.mark.slow
def test_your_turn_by_keyboard_alone(tab, visit):
    def says(words, after):
        tab.press(*after)
        eventually(tab, f"narration.innerText.includes({json.dumps(words)})")

    visit("phase2 --decode", b"1 a 2 b 2 0 3")
    tab.press("Tab", " ")
    eventually(tab, "mode.ariaChecked === 'true'")
    says("Which symbol does entry 3 of the codes, “2”, give?", after=["End"])
    says("Not “a”. A code is a place", after=["End", "PageDown", "a", "Enter", "Enter"])
    assert place(tab) == 5 and tab.evaluate(
        "dumps.querySelector('.output .pairs').innerText"
    ).split() == ["61", "62"]
    says("Give one of the symbols in the picture. That did not count", after=["c", "Enter"])
    tab.evaluate("typed.value = ''")
    says("No, the answer is “b”.", after=["a", "Enter"])
    assert text_of(tab, "sentence").startswith("Code 2 picks book 2")
    says("Which symbols does entry 4", after=["Enter"])
    says("“b b b” is right.", after=[" ", "Enter", *"b b b", "Enter"])  # A blank costs no try.
    says("Right at the first try: 1 of 2.", after=["Enter"])
    eventually(tab, "location.hash === '#turn-7'")


def test_a_letter_past_ascii_may_be_typed_for_its_tiles(tab, visit):
    visit("phase1 --forward", "é".encode(), step="turn")
    tab.evaluate("while (form.hidden) next.click(); typed.value = '$é'; check.click()")
    assert text_of(tab, "verdict") == "“$é” is right."


def test_your_turn_hides_the_letters_of_the_file_that_is_read(tab, visit):
    packed = plain.phase3.encode(plain.phase2.encode(plain.phase1.forward(b"mississippi", 20)))
    for step, is_shown in (1, True), ("turn", False):
        visit("phz -d", packed, step=step)
        style = "getComputedStyle(dumps.querySelector('.input .letters')).visibility"
        assert (tab.evaluate(style) == "visible") == is_shown


@pytest.mark.slow
def test_the_row_that_the_sentence_names_is_in_sight_sideways(tab, visit):
    visit("phase1 --forward", b"the rain in spain stays.", step=55, size=browser.SIDEWAYS)
    assert text_of(tab, "sentence").startswith("Row 3 gives up")
    top = "stage.querySelector('.matrix .highlighted').getBoundingClientRect().top"
    assert tab.evaluate(top) >= tab.evaluate("main.getBoundingClientRect().top") - 1


def test_a_hint_does_not_push_what_is_lit_out_of_sight(tab, visit):
    column = plain.phase1.forward(b"zebras and yaks", 99)  # The walk starts in the last row.
    visit("phase1 --backward", column, step="turn", size=browser.PHONE)
    hidden = """(() => {
      const answer = (text) => { typed.value = text; check.click(); };
      while (form.hidden) next.click();
      answer("15");
      next.click();
      answer("99");
      const bottom = (one) => one.getBoundingClientRect().bottom;
      return bottom(stage.querySelector(".highlighted")) > bottom(main);
    })()"""
    assert not tab.evaluate(hidden) and text_of(tab, "verdict").startswith("Not “99”. Take")


def test_trees_that_tie_can_be_picked(tab, visit):
    visit("phase3 --encode", b"abcdd", step="turn-9", size=browser.PHONE)
    assert place(tab) == 3  # The link does not lead past an open question.
    tab.evaluate("slider.value = slider.max; slider.dispatchEvent(new Event('input'))")
    assert place(tab) == 3  # Nor does the slider, to another chapter.
    for leaves, verdict in ("ad", "Not “1 2”."), ("dcb", "“1 1” is right."):
        for leaf in leaves:
            point_at(tab, f"[data-key=leaf{ord(leaf)}]")
        point_at(tab, "#check")
        eventually(tab, f"verdict.textContent.startsWith('{verdict}')")
    assert "a tie may go either way" in text_of(tab, "sentence")
    point_at(tab, "nav button", 2)
    eventually(tab, "sentence.textContent.startsWith('A reader rebuilds')")
    tab.evaluate("back.click()")
    assert text_of(tab, "sentence").startswith("Which bits are written for symbol 1,")


@slow
def test_any_part_of_a_tree_picks_it_and_half_a_pair_costs_no_try(tab, visit):
    def check(verdict):
        point_at(tab, "#check")
        eventually(tab, f"verdict.textContent.startsWith('{verdict}')")

    visit("phase3 --encode", b"abracadabra", step="turn-3")
    tab.evaluate("typed.value = 'c d'; check.click(); next.click()")
    point_at(tab, "[data-key=leaf100]")  # The leaf d, under the root of c and d.
    eventually(tab, "typed.value === '2' && stage.querySelectorAll('.picked').length === 3")
    check("Give two different trees")
    eventually(tab, "document.activeElement === typed")
    point_at(tab, "#stage line")  # A branch of the same tree, which is then no longer picked.
    eventually(tab, "typed.value === ''")
    tab.evaluate("typed.value = 'a b'")
    check("Not “a b”")
    eventually(tab, "document.activeElement === typed")
    tab.press(*"dc b", "Enter")
    eventually(tab, "verdict.textContent === '“dc b” is right.'")


@slow
def test_your_turn_starts_at_the_first_question_and_counts_those_ahead(tab, visit):
    lesson = visit("phase3 --encode", b"abracadabra", step=999)
    point_at(tab, "#mode")
    eventually(tab, "slider.value == 3 && !form.hidden")
    point_at(tab, "nav button", 2)
    eventually(tab, "verdict.textContent === 'Questions to come: 11.'")
    assert sum("question" in step for step in steps_of(lesson)) == 30


@slow
def test_only_the_screen_says_to_click(tab, visit):
    visit("phz", b"banana", step=999)
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert "click or tap" in text_of(tab, "legend")
    assert not re.search("click|tap|Point", text_of(tab, "handout"))


@only_chromium
@slow
def test_the_handout_prints_each_files_bytes_once(tab, visit):
    visit("phz", b"banana")
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    names = re.findall(r"Writing: (\.ph\d)", text_of(tab, "handout"))
    assert names == [".ph1", ".ph2", ".ph3"]


@pytest.mark.parametrize("step", [1, "turn"])
@slow
def test_the_layout_for_paper_does_not_depend_on_the_window(tab, visit, step):
    layouts = []
    for size in browser.PROJECTOR, browser.PHONE, browser.SIDEWAYS:
        visit("phz -d", ORDINARY["phz -d"][0], step=step, size=size)
        tab.evaluate("dispatchEvent(new Event('beforeprint'))")
        layouts.append(tab.evaluate("handout.innerHTML + handout.offsetHeight"))
    assert "<line" in layouts[0] and len(set(layouts)) == 1


@pytest.mark.parametrize("tab", ["chromium", "firefox"], indirect=True)
@slow
def test_a_wide_and_a_narrow_window_print_the_same_pages(tab, visit, tmp_path):
    needs(shutil.which("pdftoppm"), "it needs pdftoppm, of poppler-utils")
    visit("phase3 --encode", b"hello world")
    pictures = []
    for width in 1280, 720:
        pdf = tab.print_worksheet(tmp_path / "page.html", width)
        line = ["pdftoppm", "-gray", "-r", "50", "-"]
        pictures.append(subprocess.run(line, input=pdf, capture_output=True, check=True).stdout)
    assert pictures[0].count(b"P5\n") >= 5 and len(set(pictures)) == 1


def test_the_handout_is_laid_out_when_it_is_printed(tab, visit):
    steps = steps_of(visit("phase3 --encode", b"abracadabra", size=browser.PHONE))
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    lines = tab.evaluate(
        "[...handout.querySelectorAll('.item p:has(b)')].map((one) => one.textContent)"
    )
    assert lines == [f"{number}{step['sentence']}" for number, step in enumerate(steps, 1)]
    fits = (
        "[...handout.querySelectorAll('.stage')].map((one) => one.scrollWidth <= one.clientWidth)"
    )
    assert tab.evaluate(fits) == [True for step in steps if step.get("is_printed")]


@only_chromium
@slow
def test_the_answers_are_printed_on_a_page_of_their_own(tab, visit):
    needs(shutil.which("pdftotext"), "it needs pdftotext, of poppler-utils")
    visit("phase1 --backward", b"annb$aa", step="turn", scheme="dark")
    line = ["pdftotext", "-layout", "-", "-"]
    text = subprocess.run(
        line, input=tab.printed(), capture_output=True, check=True
    ).stdout.decode()
    asked, answers, _ = text.split("\f")
    assert asked.count("To which row does the walk go next?") == 6 and "go to row" not in asked
    assert re.findall(r"(?m)^ *\d +(\w+) ", answers) == [*"4362510", "banana"]


@pytest.mark.parametrize(
    ("new", "old"), [(b'"subgrid")', b'"no-such-thing")'), (b"?.", b"?!.")], ids=["css", "syntax"]
)
@slow
def test_a_browser_that_is_too_old_gets_a_sentence(run, tmp_path, tab, new, old):
    page = ok(run("wrc", "--encode", "--explain", "--html", "-", data=b"tea"))
    (tmp_path / "page.html").write_bytes(page.replace(new, old))
    tab.visit(tmp_path / "page.html")
    shown = tab.evaluate("document.body.innerText").strip()
    assert shown == "This lesson needs JavaScript, and a browser of 2024 or later."
