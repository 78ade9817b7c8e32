// Draws a slide's links, and animates the change from one slide to the next.

const TIMING = { duration: 650, easing: "ease-in-out" };
const PULL_OUT_BOOK = { transform: ["none", "translateX(2.5em)", "none"] };
const REDUCED_MOTION = matchMedia("(prefers-reduced-motion: reduce)");

// Returns a tile's face, which excludes the note under it. Any other element is returned as it is.
function faceOf(node) {
  return node.querySelector(":scope > .face") ?? node;
}

// Returns an element's bounding box relative to the stage, so that scrolling does not affect it.
function boxOf(stage, node) {
  const [origin, box] = [stage.getBoundingClientRect(), node.getBoundingClientRect()];
  return new DOMRect(box.x - origin.x, box.y - origin.y, box.width, box.height);
}

// Returns a map from each key on the stage to its element and that element's box.
function measure(stage) {
  const byKey = new Map();
  for (const node of stage.querySelectorAll("[data-key]")) {
    byKey.set(node.dataset.key, { node, box: boxOf(stage, faceOf(node)) });
  }
  return byKey;
}

function createSvg(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

// Draws a slide's links. A branch is a straight line from a parent down to its child. Any other
// link is a curve from left to right.
function drawLinks(stage, links) {
  stage.querySelector("svg")?.remove();
  const svg = stage.appendChild(createSvg("svg", { "aria-hidden": true }));
  const byKey = measure(stage);
  // `x` and `y` are fractions of the box's width and height.
  const point = ({ box }, x, y) => [box.x + x * box.width, box.y + y * box.height];
  for (const { start, end, label, style } of links) {
    const [from, to] = [byKey.get(start), byKey.get(end)];
    if (style === "branch") {
      const [[x1, y1], [x2, y2]] = [point(from, 0.5, 0.5), point(to, 0.5, 0.1)];
      const isTaken = from.node.matches(".highlighted") && to.node.matches(".highlighted");
      svg.append(createSvg("line", { x1, y1, x2, y2, class: isTaken ? "taken" : style }));
      if (label) svg.append(createSvg("text", { x: (x1 + x2) / 2, y: (y1 + y2) / 2 }, label));
    } else {
      const [[x1, y1], [x2, y2]] = [point(from, 1, 0.5), point(to, 0, 0.5)];
      const [middle, tip] = [(x1 + x2) / 2, to.box.height / 4];
      let d = `M${x1},${y1} C${middle},${y1} ${middle},${y2} ${x2 - 2 * tip},${y2} H${x2 - 2}`;
      if (style === "arrow") d += ` m${-tip},${-tip} l${tip},${tip} l${-tip},${tip}`;
      svg.append(createSvg("path", { d, class: style }));
    }
  }
}

// Returns the CSS translation that moves the centre of box `to` onto the centre of box `from`.
function translation(from, to) {
  const dx = from.left + from.width / 2 - (to.left + to.width / 2);
  const dy = from.top + from.height / 2 - (to.top + to.height / 2);
  return `${dx}px ${dy}px`;
}

// Animates a copy of `from` flying to `to`. If `to` is new on this slide, it stays hidden until the
// copy arrives.
function flyCopy(stage, from, to, isNew) {
  const copy = createElement("span", "flying", faceOf(from.node).firstChild.textContent);
  stage.append(copy);
  const origin = boxOf(stage, copy);
  const translate = [translation(from.box, origin), translation(to.box, origin)];
  copy.animate({ translate, opacity: [1, 1, 1, 1, 0] }, TIMING).onfinish = () => copy.remove();
  if (isNew) to.node.animate({ opacity: [0, 0, 0, 1] }, TIMING);
}

// Starts the animations of a slide that has just been drawn. `before` is what measure() returned
// for the previous slide. An element whose key was elsewhere then glides to its new position, and
// each of `moves` sends a copy of one element to another.
function animate(stage, before, moves, links) {
  if (REDUCED_MOTION.matches) return;
  const after = measure(stage);
  const animations = [];
  for (const [key, { node, box }] of after) {
    const old = before.get(key);
    const movesWithItsRow = before.has(node.parentElement.dataset.key);
    if (old && !movesWithItsRow && Math.hypot(old.box.x - box.x, old.box.y - box.y) > 1) {
      animations.push(node.animate({ translate: [translation(old.box, box), "0 0"] }, TIMING));
      if (node.matches(".book.highlighted")) node.animate(PULL_OUT_BOOK, TIMING);
    }
  }
  for (const [start, end] of moves) {
    const [from, to] = [after.get(start) ?? before.get(start), after.get(end)];
    if (from && to) flyCopy(stage, from, to, !before.has(end) && end !== "bits");
  }

  const picture = stage.firstChild;
  function keepLinksAttached() {
    if (!picture.isConnected) return; // Another slide has been drawn.
    drawLinks(stage, links);
    if (animations.some((animation) => animation.playState === "running")) {
      requestAnimationFrame(keepLinksAttached);
    }
  }
  if (links.length) keepLinksAttached();
}
