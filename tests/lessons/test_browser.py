"""Every page in a real browser."""

import browser
import pytest
from lessons import AWKWARD, LONG, ORDINARY
from support import needs, ok

pytestmark = pytest.mark.slow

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
    for (const box of [document.documentElement, stage, ...document.querySelectorAll(".face")]) {
      if (box.scrollWidth > box.clientWidth + 1) faults.push(`${step}: ${box.className} overflows`);
    }
    next.click();
  }
  for (let step = 1; step <= slider.max; step++) {
    again.unshift(shown());
    back.click();
  }
  return { there, again, faults };
})()"""


@pytest.fixture(scope="module")
def tab():
    needs(browser.CHROMIUM, "chromium is not installed")
    with browser.opened() as opened:
        yield opened


@pytest.fixture
def visit(run, tmp_path, tab):
    def open_lesson(line, data, **how):
        (tmp_path / "page.html").unlink(missing_ok=True)
        ok(run(*line.split(), "--explain", "--html", "page.html", data=data))
        tab.visit(tmp_path / "page.html", **how)

    yield open_lesson
    assert tab.complaints() == []


def drive(tab):
    result = tab.evaluate(THERE_AND_BACK)
    assert result["there"] == result["again"] and result["faults"] == []
    assert all(step["sentence"].endswith(".") for step in result["there"])
    return result["there"]


def place(tab):
    return int(tab.evaluate("count.textContent").split()[0])


@pytest.mark.parametrize("line", ORDINARY)
def test_the_bytes_shown_are_the_commands(run, tab, visit, line):
    given, expected = ORDINARY[line]
    visit(line, given)
    real = ok(run(*line.replace("--dc3", "").split(), data=given))
    assert bytes.fromhex(drive(tab)[-1]["written"]) == real == expected


def test_any_byte_stays_text(run, tab, visit):
    visit("phz", AWKWARD, size=browser.PHONE, scheme="dark")
    steps = drive(tab)
    assert steps[0]["tiles"].startswith(",".join("</script><!--"))
    assert bytes.fromhex(steps[-1]["written"]) == ok(run("phz", data=AWKWARD))


@pytest.mark.parametrize("line", ["phase3 --encode", "phase1 --backward"])
def test_a_full_picture_fits_a_phone(tab, visit, line):
    visit(line, LONG[line], size=browser.PHONE)
    assert len(drive(tab)) > 12 and "too long" in tab.evaluate("notice.textContent")
    assert tab.evaluate("parseFloat(stage.style.fontSize)") > 10


def test_the_keys_the_slider_and_the_address(tab, visit):
    visit("phase3 --encode", b"abracadabra", step=5)
    for key, expected in ("ArrowRight", 6), ("PageDown", 7), ("ArrowLeft", 6), ("Home", 1):
        tab.press(key)
        assert place(tab) == expected
    tab.evaluate("slider.value = 9; slider.dispatchEvent(new Event('input'))")
    assert place(tab) == 9
    address = """new Promise(function look(done) {
      location.hash === "#9" ? done(location.hash) : setTimeout(look, 20, done);
    })"""
    assert tab.evaluate(address) == "#9"


def test_play_goes_to_the_end_and_stops(tab, visit):
    visit("wrc --encode", b"tea")
    tab.evaluate("window.setInterval = (tick) => { window.tick = tick; return 1; }; play.click()")
    assert place(tab) == 2 and tab.evaluate("play.textContent") == "Pause"
    tab.evaluate("for (let step = 2; step < slider.max; step++) tick()")
    assert place(tab) == int(tab.evaluate("slider.max"))
    assert tab.evaluate("play.textContent") == "Play"


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_things_move_unless_motion_is_reduced(tab, visit, motion):
    visit("phase3 --encode", b"abracadabra", motion=motion)
    moving = tab.evaluate("next.click(); next.click(); document.getAnimations().length")
    assert (moving > 0) == (motion != "reduce")
    tab.press("Home")
    drive(tab)


def test_pointing_at_a_byte_follows_it(tab, visit):
    visit("phz", b"banana", step=999)
    box = tab.evaluate(
        "document.querySelectorAll('[data-traces]')[2].getBoundingClientRect().toJSON()"
    )
    tab.send("Input.dispatchMouseEvent", type="mouseMoved", x=box["x"] + 5, y=box["y"] + 5)
    lit = tab.evaluate("[...document.querySelectorAll('.lit')].map((one) => one.textContent)")
    # The first n is the second in the column, annb$aa. It is last in the list of a and n.
    assert lit[:3] == ["n", "n", "2" + "82"] and len(lit) == 4 and lit[3].endswith("last")
