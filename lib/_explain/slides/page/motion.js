// Draws the lines between things, and shows things moving from one step's places to the next's.

const MOVE = { duration: 650, easing: "ease-in-out" };
const PULLED_OUT = { transform: ["none", "translateX(2.5em)", "none"] }; // A book, from its stack.
const STILL = matchMedia("(prefers-reduced-motion: reduce)");

// A tile's box leaves out the note under it.
function faceOf(made) {
  return made.querySelector(":scope > .face") ?? made;
}

// A box is measured from the stage's corner, so that scrolling does not change it.
function boxOf(stage, made) {
  const [origin, box] = [stage.getBoundingClientRect(), made.getBoundingClientRect()];
  return new DOMRect(box.x - origin.x, box.y - origin.y, box.width, box.height);
}

// Returns each element that has a key, with its box.
function measure(stage) {
  const found = new Map();
  for (const made of stage.querySelectorAll("[data-key]")) {
    found.set(made.dataset.key, { made, box: boxOf(stage, faceOf(made)) });
  }
  return found;
}

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

// A branch runs down from a parent to its child. Any other link runs across, from left to right.
function drawLinks(stage, links) {
  stage.querySelector("svg")?.remove();
  const svg = stage.appendChild(shape("svg", { "aria-hidden": true }));
  const places = measure(stage);
  const point = ({ box }, across, down) => [box.x + across * box.width, box.y + down * box.height];
  for (const { start, end, label, style } of links) {
    const [from, to] = [places.get(start), places.get(end)];
    if (style === "branch") {
      const [[x1, y1], [x2, y2]] = [point(from, 0.5, 0.5), point(to, 0.5, 0.1)];
      const isLit = from.made.matches(".lit") && to.made.matches(".lit");
      svg.append(shape("line", { x1, y1, x2, y2, class: isLit ? "taken" : style }));
      if (label) svg.append(shape("text", { x: (x1 + x2) / 2, y: (y1 + y2) / 2 }, label));
    } else {
      const [[x1, y1], [x2, y2]] = [point(from, 1, 0.5), point(to, 0, 0.5)];
      const [middle, tip] = [(x1 + x2) / 2, to.box.height / 4];
      let d = `M${x1},${y1} C${middle},${y1} ${middle},${y2} ${x2 - 2 * tip},${y2} H${x2 - 2}`;
      if (style === "arrow") d += ` m${-tip},${-tip} l${tip},${tip} l${-tip},${tip}`;
      svg.append(shape("path", { d, class: style }));
    }
  }
}

function shift(from, to) {
  const across = from.left + from.width / 2 - (to.left + to.width / 2);
  const down = from.top + from.height / 2 - (to.top + to.height / 2);
  return `${across}px ${down}px`;
}

// Sends a copy of one element to another, which appears as the copy arrives if it is new.
function fly(stage, from, to, isNew) {
  const copy = element("span", "flying", faceOf(from.made).firstChild.textContent);
  stage.append(copy);
  const home = boxOf(stage, copy);
  const translate = [shift(from.box, home), shift(to.box, home)];
  copy.animate({ translate, opacity: [1, 1, 1, 1, 0] }, MOVE).onfinish = () => copy.remove();
  if (isNew) to.made.animate({ opacity: [0, 0, 0, 1] }, MOVE);
}

// Starts the motion of a step that has just been drawn. `before` is from measure().
function animate(stage, before, moves, links) {
  if (STILL.matches) return;
  const after = measure(stage);
  const slides = [];
  for (const [key, { made, box }] of after) {
    const old = before.get(key);
    const movesWithItsRow = before.has(made.parentElement.dataset.key);
    if (old && !movesWithItsRow && Math.hypot(old.box.x - box.x, old.box.y - box.y) > 1) {
      slides.push(made.animate({ translate: [shift(old.box, box), "0 0"] }, MOVE));
      if (made.matches(".book.lit")) made.animate(PULLED_OUT, MOVE);
    }
  }
  for (const [start, end] of moves) {
    const [from, to] = [after.get(start) ?? before.get(start), after.get(end)];
    if (from && to) fly(stage, from, to, !before.has(end) && end !== "bits");
  }

  const picture = stage.firstChild;
  function keepLinksAttached() {
    if (!picture.isConnected) return; // Another step has been drawn.
    drawLinks(stage, links);
    if (slides.some((slide) => slide.playState === "running")) {
      requestAnimationFrame(keepLinksAttached);
    }
  }
  if (links.length) keepLinksAttached();
}
