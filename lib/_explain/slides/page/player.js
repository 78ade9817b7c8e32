// Keeps the place in the lesson, and answers the buttons, the keys and the address.

// The picture's font size in pixels. It shrinks to fit the height only while it is easy to read.
const LARGEST_FONT = 48;
const PHONE_FONT = 16;
const SMALLEST_FOR_HEIGHT = 11;
const SMALLEST_FOR_WIDTH = 7;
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

// Returns the largest font size at which every step of a chapter fits the stage.
function fittingSize(stage, chapter) {
  const room = stage.parentElement;
  let size = Math.min(LARGEST_FONT, Math.max(PHONE_FONT, room.clientWidth / 40));
  const isTooLarge = () =>
    (stage.scrollWidth > stage.clientWidth && size > SMALLEST_FOR_WIDTH) ||
    (stage.offsetHeight > room.clientHeight && size > SMALLEST_FOR_HEIGHT);
  for (const step of chapter.steps) {
    drawStage(stage, step);
    stage.style.fontSize = `${size}px`;
    while (isTooLarge()) {
      size *= 0.96;
      stage.style.fontSize = `${size}px`;
    }
  }
  return size;
}

// Lights up every tile that shares a trace with the one that is pointed at.
function trace(stage, target) {
  const pointed = target.closest("[data-traces]")?.dataset.traces.split(" ");
  if (!pointed) return;
  for (const made of stage.querySelectorAll("[data-traces]")) {
    const isShared = made.dataset.traces.split(" ").some((place) => pointed.includes(place));
    made.classList.toggle("lit", isShared);
  }
}

function start(lesson) {
  const byId = (id) => document.getElementById(id);
  const stage = byId("stage");
  const slider = byId("slider");
  const steps = lesson.chapters.flatMap((chapter) =>
    chapter.steps.map((step) => ({ ...step, chapter })),
  );
  const sizes = new Map(); // For each chapter that has been seen in a window of this size.
  let place = 0;
  let timer = null;
  let addressTimer = null;

  function show(wanted) {
    const previous = place;
    place = Math.max(0, Math.min(wanted, steps.length - 1));
    const step = steps[place];
    const { chapter, moves = [], links = [] } = step;
    const before = measure(stage);
    showControls(step);
    showDumps(step);
    if (!sizes.has(chapter)) sizes.set(chapter, fittingSize(stage, chapter));
    stage.style.fontSize = `${sizes.get(chapter)}px`;
    drawStage(stage, step);
    drawLinks(stage, links);
    const firstTraced = stage.querySelector("[data-traces]");
    if (firstTraced) trace(stage, firstTraced);
    if (place === previous + 1) animate(stage, before, moves, links);
    if (place === previous - 1) animate(stage, before, [], links);
  }

  function showControls(step) {
    byId("sentence").textContent = step.sentence;
    byId("count").textContent = `${place + 1} / ${steps.length}`;
    byId("back").ariaDisabled = place === 0;
    byId("next").ariaDisabled = place === steps.length - 1;
    slider.value = place + 1;
    lesson.chapters.forEach((chapter, index) => {
      byId("chapters").children[index].ariaCurrent = chapter === step.chapter;
    });
    // Browsers refuse to change the address very often, as a drag of the slider would.
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => history.replaceState(null, "", `#${place + 1}`), 100);
  }

  function showDumps(step) {
    const earlier = steps[place - 1]?.dumps ?? [];
    const doneBefore = ({ name }) => earlier.find((dump) => dump.name === name)?.done ?? 0;
    byId("dumps").replaceChildren(...step.dumps.map((dump) => drawDump(dump, doneBefore(dump))));
    for (const box of document.querySelectorAll(".hd")) {
      const latest = [...box.querySelectorAll(".reached")].at(-1);
      if (latest) box.scrollTop = latest.offsetTop - box.clientHeight / 2;
    }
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

  function go(wanted) {
    pause();
    show(wanted);
  }

  function onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const targets = {
      ArrowRight: place + 1,
      ArrowLeft: place - 1,
      PageDown: place + 1, // A presenter's clicker sends these two.
      PageUp: place - 1,
      Home: 0,
      End: steps.length - 1,
    };
    if (event.key in targets) go(targets[event.key]);
    else if (event.key === " " && !event.target.matches("button")) togglePlay();
    else return;
    event.preventDefault();
  }

  const placeInAddress = () => (parseInt(location.hash.slice(1), 10) || 1) - 1;

  document.title = byId("title").textContent = lesson.title;
  byId("notice").textContent = lesson.notice ?? "";
  slider.max = steps.length;
  for (const chapter of lesson.chapters) {
    const button = byId("chapters").appendChild(element("button", "", chapter.title));
    button.onclick = () => go(steps.findIndex((step) => step.chapter === chapter));
  }
  byId("back").onclick = () => go(place - 1);
  byId("next").onclick = () => go(place + 1);
  byId("play").onclick = togglePlay;
  slider.oninput = () => go(slider.value - 1);
  addEventListener("keydown", onKey);
  addEventListener("hashchange", () => go(placeInAddress()));
  addEventListener("resize", () => {
    sizes.clear();
    show(place);
  });
  for (const type of ["pointerover", "focusin"]) {
    stage.addEventListener(type, (event) => trace(stage, event.target));
  }
  place = placeInAddress();
  show(place);
}

start(unpack(JSON.parse(document.getElementById("data").textContent)));
