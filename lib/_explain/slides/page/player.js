// Tracks the current slide, and handles the buttons, the keyboard and the URL's fragment.

const PLAY_MILLISECONDS = 2200;
const TRACE_HELP = "Point at a tile to follow it through the rows, and click or tap to hold it.";

// Rebuilds the lesson from the list that _flatten() in html.py made of it.
function unflatten(entries) {
  const values = [];
  for (const entry of entries) {
    if (Array.isArray(entry)) {
      values.push(entry.map((index) => values[index]));
    } else if (typeof entry === "object") {
      const fields = Object.entries(entry).map(([name, index]) => [name, values[index]]);
      values.push(Object.fromEntries(fields));
    } else {
      values.push(entry);
    }
  }
  return values.at(-1);
}

function hasTraces({ right = [] }) {
  return right.some(({ items }) => items.some((item) => item.trace_ids));
}

// Highlights every tile that shares a trace ID with `tile`.
function highlightTrace(stage, tile) {
  const traceIds = tile.dataset.traces.split(" ");
  for (const node of stage.querySelectorAll("[data-traces]")) {
    const isShared = node.dataset.traces.split(" ").some((id) => traceIds.includes(id));
    node.classList.toggle("highlighted", isShared);
  }
}

// Handles pointing at, focusing on or clicking a tile that has trace IDs. A click pins the
// highlight, so that moving the pointer does not change it. Clicking the same tile again, or the
// background, unpins it.
function onTrace(stage, { type, target }) {
  const [tile, pinned] = [target.closest("[data-traces]"), stage.querySelector(".pinned")];
  if (type === "click") {
    pinned?.classList.remove("pinned");
    if (tile !== pinned) tile?.classList.add("pinned");
  }
  if (tile && !(pinned && type === "pointerover")) highlightTrace(stage, tile);
}

// Connects the controls, and shows the first slide.
function start(lesson) {
  const [stage, slider] = [byId("stage"), byId("slider")];
  const slides = lesson.chapters.flatMap((chapter) =>
    chapter.slides.map((slide) => ({ ...slide, chapter })),
  );
  const firstQuestion = slides.findIndex((slide) => slide.question);
  const hasQuestions = firstQuestion >= 0;
  const questions = makeQuestions(slides, onQuestionFinished);
  const fontSizes = new Map(); // Each chapter's font size, cached until the layout changes.
  let position = 0; // The index of the current slide.
  let isYourTurn = false;
  let playTimer = null;
  let urlTimer = null;

  const isAsking = (slide = slides[position]) => isYourTurn && questions.isOpen(slide);
  const startOf = (chapter) => slides.findIndex((slide) => slide.chapter === chapter);

  // Returns the index of the slide to show when slide `target` is requested. In "Your turn" mode,
  // that is the first slide on the way with an open question, since later ones would reveal its
  // answer. With `isJump`, for a chapter's button or a link, questions in earlier chapters are
  // skipped.
  function furthestAllowed(target, isJump) {
    const end = Math.max(0, Math.min(target, slides.length - 1));
    const chapterStart = startOf(slides[end].chapter);
    let index = isJump ? chapterStart : Math.min(chapterStart, position);
    while (index < end && !isAsking(slides[index])) index++;
    return index;
  }

  // Draws the current slide, or its question if that is open. `direction` is 1 to animate from the
  // slide before, -1 from the slide after, and 0 for no animation.
  function draw(direction) {
    const slide = slides[position];
    const shown = isAsking() ? slide.question.slide : slide;
    const { moves = [], links = [], highlighted = [] } = shown;
    const before = direction ? measure(stage) : null;
    const { scrollLeft, scrollTop } = byId("main");
    showControls(shown.sentence);
    byId("legend").textContent = hasTraces(shown) ? TRACE_HELP : (shown.legend ?? "");
    if (isYourTurn) questions.showReply(slide);
    showDumps(shown.dumps, isAsking() ? shown : slides[position - 1]);
    const { chapter } = slide;
    if (!fontSizes.has(chapter)) fontSizes.set(chapter, fitChapter(stage, chapter));
    setFontSize(stage, fontSizes.get(chapter));
    drawStage(stage, shown);
    drawLinks(stage, links);
    if (isAsking()) questions.markPicks();
    const firstTraced = stage.querySelector("[data-traces]");
    if (firstTraced) highlightTrace(stage, firstTraced);
    const keepScroll = isAsking() || highlighted.length > 0;
    byId("main").scrollTo(keepScroll ? scrollLeft : 0, keepScroll ? scrollTop : 0);
    scrollToHighlighted(stage, shown);
    if (direction) animate(stage, before, direction > 0 ? moves : [], links);
  }

  function show(target, isJump = false) {
    const previous = position;
    const wasAnswering = byId("form").contains(document.activeElement);
    position = furthestAllowed(target, isJump);
    draw(Math.abs(position - previous) === 1 ? position - previous : 0);
    if (isAsking()) {
      pause();
      if (!TOUCH_SCREEN.matches) byId("typed").focus();
    } else if (wasAnswering) {
      byId("next").focus();
    }
  }

  function onQuestionFinished() {
    draw(1);
    byId("next").focus();
  }

  function showControls(sentence) {
    byId("sentence").textContent = sentence;
    byId("narration").scrollTop = 0;
    byId("count").textContent = `${position + 1} / ${slides.length}`;
    byId("back").ariaDisabled = position === 0;
    byId("next").ariaDisabled = position === slides.length - 1 || isAsking();
    slider.value = position + 1;
    lesson.chapters.forEach((chapter, number) => {
      byId("chapters").children[number].ariaCurrent = chapter === slides[position].chapter;
    });
    const button = byId("chapters").querySelector("[aria-current=true]");
    byId("chapters").scrollLeft = button.offsetLeft - button.offsetWidth / 2;
    // Update the URL after a delay. Browsers limit how often it may change, and dragging the slider
    // would exceed that limit.
    const fragment = `#${isYourTurn ? "turn-" : ""}${position + 1}`;
    clearTimeout(urlTimer);
    urlTimer = setTimeout(() => history.replaceState(null, "", fragment), 100);
  }

  // Draws the hex dumps, highlighting the bytes that are new since the slide `previous`.
  function showDumps(dumps, previous) {
    const doneBefore = ({ name }) => previous?.dumps.find((dump) => dump.name === name)?.done ?? 0;
    byId("dumps").replaceChildren(...dumps.map((dump) => drawDump(dump, doneBefore(dump))));
    for (const box of byId("dumps").querySelectorAll(".hexdump")) {
      const latest = [...box.querySelectorAll(".reached")].at(-1);
      if (latest) box.scrollTop = latest.offsetTop - box.clientHeight / 2;
    }
  }

  function setYourTurn(isOn) {
    if (isOn === isYourTurn || !hasQuestions) return;
    isYourTurn = isOn;
    byId("mode").ariaChecked = isOn;
    byId("reply").hidden = !isOn;
    questions.restart();
    fontSizes.clear();
  }

  function pause() {
    clearInterval(playTimer);
    playTimer = null;
    byId("play").textContent = "Play";
  }

  function playNext() {
    show(position + 1);
    if (position === slides.length - 1) pause();
  }

  function togglePlay() {
    if (playTimer) return pause();
    playTimer = setInterval(playNext, PLAY_MILLISECONDS);
    byId("play").textContent = "Pause";
    if (position === slides.length - 1) show(0);
    else playNext();
  }

  function goTo(target, isJump = false) {
    pause();
    show(target, isJump);
  }

  // Goes to the slide and mode that the URL names. It ends in #12, #turn or #turn-12.
  function followUrl() {
    setYourTurn(location.hash.startsWith("#turn"));
    goTo((location.hash.match(/\d+/)?.[0] ?? 1) - 1, true);
  }

  function onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const isTyping = event.target === byId("typed");
    // A presenter's remote control sends these two, so they work even while an answer is typed.
    const clicker = { PageDown: position + 1, PageUp: position - 1 };
    const last = slides.length - 1;
    const others = { ArrowRight: position + 1, ArrowLeft: position - 1, Home: 0, End: last };
    const targets = isTyping && event.target.value ? clicker : { ...clicker, ...others };
    if (event.key in targets) goTo(targets[event.key]);
    else if (event.key === " " && !isTyping && !event.target.matches("button")) togglePlay();
    else return;
    event.preventDefault();
  }

  byId("unsupported").remove();
  byId("player").hidden = false;
  byId("reply").hidden = true;
  byId("mode").hidden = !hasQuestions;
  document.title = byId("title").textContent = lesson.title;
  byId("notice").textContent = lesson.notice ?? "";
  slider.max = slides.length;
  for (const chapter of lesson.chapters) {
    const button = byId("chapters").appendChild(createElement("button", "", chapter.title));
    button.onclick = () => {
      byId("play").focus(); // So that the space bar presses Play, and not this button again.
      goTo(startOf(chapter), true);
    };
  }
  byId("mode").onclick = () => {
    setYourTurn(!isYourTurn);
    byId("next").focus();
    goTo(isYourTurn ? Math.min(position, firstQuestion) : position);
  };
  byId("paper").onclick = () => print();
  byId("back").onclick = () => goTo(position - 1);
  byId("next").onclick = () => goTo(position + 1);
  byId("play").onclick = togglePlay;
  slider.oninput = () => goTo(slider.value - 1);
  addEventListener("keydown", onKey);
  addEventListener("hashchange", followUrl);
  addEventListener("beforeprint", () => drawPaper(byId("handout"), lesson, isYourTurn));
  addEventListener("resize", () => {
    fontSizes.clear();
    draw(0);
  });
  for (const type of ["pointerover", "focusin", "click"]) {
    stage.addEventListener(type, (event) => onTrace(stage, event));
  }
  followUrl();
}

// These are the newest features that the page needs. If a browser lacks one, or cannot parse this
// script, the element "unsupported" stays on the screen with its message.
if (CSS.supports("grid-template-columns", "subgrid") && CSS.supports("selector(:has(a))")) {
  start(unflatten(JSON.parse(byId("data").textContent)));
}
