// Keeps the place in the lesson, and answers the buttons, the keys and the address.

const PLAY_MILLISECONDS = 2200;

// Undoes _pooled() of html.py.
function unpack(pool) {
  const values = [];
  for (const entry of pool) {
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

// Lights up every tile that shares a trace with this one.
function trace(stage, tile) {
  const pointed = tile.dataset.traces.split(" ");
  for (const made of stage.querySelectorAll("[data-traces]")) {
    const isShared = made.dataset.traces.split(" ").some((place) => pointed.includes(place));
    made.classList.toggle("lit", isShared);
  }
}

// A click holds a trace against the pointer, until a click on the same tile or on none.
function onTrace(stage, { type, target }) {
  const [tile, held] = [target.closest("[data-traces]"), stage.querySelector(".held")];
  if (type === "click") {
    held?.classList.remove("held");
    if (tile !== held) tile?.classList.add("held");
  }
  if (tile && !(held && type === "pointerover")) trace(stage, tile);
}

function start(lesson) {
  const [stage, slider] = [byId("stage"), byId("slider")];
  const steps = lesson.chapters.flatMap((chapter) =>
    chapter.steps.map((step) => ({ ...step, chapter })),
  );
  const hasQuestions = steps.some((step) => step.question);
  const questions = makeQuestions(steps, onSettled);
  const sizes = new Map(); // For each chapter that has been seen in a window of this size.
  let place = 0;
  let isTurn = false;
  let timer = null;
  let addressTimer = null;

  const isAsking = (step = steps[place]) => isTurn && questions.isOpen(step);
  const startOf = (chapter) => steps.findIndex((step) => step.chapter === chapter);

  // A later step would give an answer away, so an open question stops the way there. Only a jump
  // passes over those of other chapters.
  function reachable(wanted, isJump) {
    const end = Math.max(0, Math.min(wanted, steps.length - 1));
    const chapterStart = startOf(steps[end].chapter);
    let at = isJump ? chapterStart : Math.min(chapterStart, place);
    while (at < end && !isAsking(steps[at])) at++;
    return at;
  }

  // `direction` is 1 or -1 to show the motion from the step before or after, and otherwise 0.
  function draw(direction) {
    const step = steps[place];
    const picture = isAsking() ? step.question.picture : step;
    const { moves = [], links = [], lit = [] } = picture;
    const before = direction ? measure(stage) : null;
    const { scrollLeft, scrollTop } = byId("main");
    showControls(picture.sentence);
    if (isTurn) questions.showReply(step);
    showDumps(picture.dumps, isAsking() ? picture : steps[place - 1]);
    if (!sizes.has(step.chapter)) sizes.set(step.chapter, fittingSize(stage, step.chapter));
    setSize(stage, sizes.get(step.chapter));
    drawStage(stage, picture);
    drawLinks(stage, links);
    if (isAsking()) questions.markPicks();
    const firstTraced = stage.querySelector("[data-traces]");
    if (firstTraced) trace(stage, firstTraced);
    const keepsItsPlace = isAsking() || lit.length > 0;
    byId("main").scrollTo(keepsItsPlace ? scrollLeft : 0, keepsItsPlace ? scrollTop : 0);
    scrollToLit(stage, picture);
    if (direction) animate(stage, before, direction > 0 ? moves : [], links);
  }

  function show(wanted, isJump = false) {
    const previous = place;
    const wasAnswering = byId("form").contains(document.activeElement);
    place = reachable(wanted, isJump);
    draw(Math.abs(place - previous) === 1 ? place - previous : 0);
    if (isAsking()) {
      pause();
      // On a phone the keyboard would cover the picture before it has been seen.
      if (!matchMedia("(pointer: coarse)").matches) byId("typed").focus();
    } else if (wasAnswering) {
      byId("next").focus();
    }
  }

  function onSettled() {
    draw(1);
    byId("next").focus();
  }

  function showControls(sentence) {
    byId("sentence").textContent = sentence;
    byId("talk").scrollTop = 0;
    byId("count").textContent = `${place + 1} / ${steps.length}`;
    byId("back").ariaDisabled = place === 0;
    byId("next").ariaDisabled = place === steps.length - 1 || isAsking();
    slider.value = place + 1;
    lesson.chapters.forEach((chapter, index) => {
      byId("chapters").children[index].ariaCurrent = chapter === steps[place].chapter;
    });
    const current = byId("chapters").querySelector("[aria-current=true]");
    byId("chapters").scrollLeft = current.offsetLeft - current.offsetWidth / 2;
    // Browsers refuse to change the address very often, as a drag of the slider would.
    const address = `#${isTurn ? "turn-" : ""}${place + 1}`;
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => history.replaceState(null, "", address), 100);
  }

  function showDumps(dumps, earlier) {
    const doneBefore = ({ name }) => earlier?.dumps.find((dump) => dump.name === name)?.done ?? 0;
    byId("dumps").replaceChildren(...dumps.map((dump) => drawDump(dump, doneBefore(dump))));
    for (const box of byId("dumps").querySelectorAll(".hd")) {
      const latest = [...box.querySelectorAll(".reached")].at(-1);
      if (latest) box.scrollTop = latest.offsetTop - box.clientHeight / 2;
    }
  }

  function setTurn(isOn) {
    if (isOn === isTurn || !hasQuestions) return;
    isTurn = isOn;
    byId("mode").ariaChecked = isOn;
    byId("reply").hidden = !isOn;
    questions.restart();
    sizes.clear();
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    byId("play").textContent = "Play";
  }

  function playOn() {
    show(place + 1);
    if (place === steps.length - 1) pause();
  }

  function togglePlay() {
    if (timer) return pause();
    timer = setInterval(playOn, PLAY_MILLISECONDS);
    byId("play").textContent = "Pause";
    if (place === steps.length - 1) show(0);
    else playOn();
  }

  function go(wanted, isJump = false) {
    pause();
    show(wanted, isJump);
  }

  // The address ends in #12, #turn or #turn-12.
  function followAddress() {
    setTurn(location.hash.startsWith("#turn"));
    go((location.hash.match(/\d+/)?.[0] ?? 1) - 1, true);
  }

  function onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const isTyping = event.target === byId("typed");
    const clicker = { PageDown: place + 1, PageUp: place - 1 }; // A presenter's sends these two.
    const others = { ArrowRight: place + 1, ArrowLeft: place - 1, Home: 0, End: steps.length - 1 };
    const targets = isTyping && event.target.value ? clicker : { ...clicker, ...others };
    if (event.key in targets) go(targets[event.key]);
    else if (event.key === " " && !isTyping && !event.target.matches("button")) togglePlay();
    else return;
    event.preventDefault();
  }

  byId("unfit").remove();
  byId("player").hidden = false;
  byId("reply").hidden = true;
  byId("mode").hidden = !hasQuestions;
  document.title = byId("title").textContent = lesson.title;
  byId("notice").textContent = lesson.notice ?? "";
  slider.max = steps.length;
  for (const chapter of lesson.chapters) {
    const button = byId("chapters").appendChild(element("button", "", chapter.title));
    button.onclick = () => {
      byId("play").focus(); // So the space bar plays on, and does not come back here.
      go(startOf(chapter), true);
    };
  }
  byId("mode").onclick = () => {
    setTurn(!isTurn);
    byId("next").focus();
    go(place, true);
  };
  byId("paper").onclick = () => print();
  byId("back").onclick = () => go(place - 1);
  byId("next").onclick = () => go(place + 1);
  byId("play").onclick = togglePlay;
  slider.oninput = () => go(slider.value - 1);
  addEventListener("keydown", onKey);
  addEventListener("hashchange", followAddress);
  addEventListener("beforeprint", () => drawPaper(byId("handout"), lesson, isTurn));
  addEventListener("resize", () => {
    sizes.clear();
    draw(0);
  });
  for (const type of ["pointerover", "focusin", "click"]) {
    stage.addEventListener(type, (event) => onTrace(stage, event));
  }
  followAddress();
}

// These are the newest things that the page needs. A browser that lacks one, or that cannot read
// this script at all, goes on showing the sentence "unfit".
if (CSS.supports("grid-template-columns", "subgrid") && CSS.supports("selector(:has(a))")) {
  start(unpack(JSON.parse(byId("data").textContent)));
}
