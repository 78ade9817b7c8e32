// Converts the records of scene.py into HTML elements. A record's empty and zero fields are missing
// from the page's data, so the functions here give them defaults. Text is always inserted as text,
// and never parsed as HTML.

const BYTES_PER_ROW = 8; // In a hex dump. Few enough to fit beside the picture, or on a phone.
const MAX_BOOKS_PER_PILE = 16;

const byId = (id) => document.getElementById(id);

function createElement(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

// Gives an element its key from scene.py, if it has one, and returns the element.
function setKey(node, key) {
  if (key) node.dataset.key = key;
  return node;
}

// Draws a tile. Its "face" is the box around its text, and its note goes under or inside that box.
function drawTile({ text = "", key, note, style = "", trace_ids: traceIds }) {
  const face = createElement("span", "face", text);
  const node = createElement("span", `tile ${style}`, face);
  if (note) (style.includes("numbered") ? face : node).append(createElement("small", "", note));
  if (traceIds) {
    node.dataset.traces = traceIds.join(" ");
    node.tabIndex = 0;
  }
  return setKey(node, key);
}

function drawRow({ key, tiles }) {
  return setKey(createElement("div", "row", ...tiles.map(drawTile)), key);
}

// Draws a panel's items with `drawItem`. Those after the first `shown` are invisible but still take
// up space, so that the layout does not change when they appear.
function drawItems({ items = [], shown = 0 }, drawItem) {
  const drawn = items.map(drawItem);
  for (const item of drawn.slice(shown)) {
    item.classList.add("concealed");
    for (const part of [item, ...item.children]) delete part.dataset.key;
  }
  return createElement("div", "", ...drawn);
}

function drawTable(panel) {
  const table = drawItems(panel, drawRow);
  table.style.setProperty("--columns", Math.max(...panel.items.map((row) => row.tiles.length)));
  return table;
}

// Draws phase 2's stack of books. A tall stack is split into piles of about equal height.
function drawStack(panel) {
  const stack = drawItems(panel, drawRow);
  const books = stack.children.length;
  const piles = Math.ceil(books / MAX_BOOKS_PER_PILE);
  stack.style.setProperty("--rows", books ? Math.ceil(books / piles) : 1);
  return stack;
}

function drawTree({ items }) {
  const tree = createElement("div", "");
  for (const { tile, x = 0, y = 0 } of items) {
    const node = drawTile(tile);
    node.style.setProperty("--x", x);
    node.style.setProperty("--y", y);
    tree.append(node);
  }
  tree.style.setProperty("--x", Math.max(...items.map(({ x = 0 }) => x)));
  tree.style.setProperty("--y", Math.max(...items.map(({ y = 0 }) => y)));
  return tree;
}

function drawBars(panel) {
  const largest = Math.max(1, ...panel.items.map(({ size = 0 }) => size));
  return drawItems(panel, ({ key, label, size = 0, caption }) => {
    const bar = createElement("span", "bar");
    bar.style.width = `${(100 * size) / largest}%`;
    const parts = [label, bar, caption].map((part) => createElement("span", "", part));
    return setKey(createElement("div", "row", ...parts), key);
  });
}

// Draws the panel that bit_panel() in scene.py describes.
function drawBits({ kind, items = [], start = 0, shown: end = 0 }) {
  const bytes = items.map(({ text, note }, index) => {
    const bits = [...text].map((bit, bitIndex) => {
      const position = 8 * index + bitIndex;
      if (position >= end) return createElement("span", "pending", kind === "writing" ? "·" : bit);
      const node = createElement("span", position >= start ? "current" : "", bit);
      return position === start ? setKey(node, "bits") : node;
    });
    const isUnfinished = kind === "writing" && end < 8 * (index + 1);
    const hex = createElement("small", isUnfinished ? "concealed" : "", note);
    return createElement("span", "tile", createElement("span", "face", ...bits), hex);
  });
  return createElement("div", "strip", ...bytes);
}

const DRAW_PANEL = {
  strip: (panel) => drawItems(panel, drawTile),
  table: drawTable,
  matrix: drawTable,
  stack: drawStack,
  tree: drawTree,
  bars: drawBars,
  writing: drawBits,
  reading: drawBits,
};

function drawPanel(panel) {
  const content = DRAW_PANEL[panel.kind](panel);
  content.classList.add(panel.kind);
  return createElement("section", "", createElement("h2", "", panel.title), content);
}

// Draws a slide's panels in `stage`, the element that holds the picture.
function drawStage(stage, { left = [], right = [], highlighted = [] }) {
  stage.replaceChildren(
    createElement("div", "left", ...left.map(drawPanel)),
    createElement("div", "right", ...right.map(drawPanel)),
  );
  for (const node of stage.querySelectorAll("[data-key]")) {
    node.classList.toggle("highlighted", highlighted.includes(node.dataset.key));
  }
}

// Draws a hex dump. The bytes from `doneBefore` to `dump.done` are highlighted, as the ones that
// this slide reads or writes.
function drawDump(dump, doneBefore = Infinity) {
  const { name, data = [], done = 0, is_input: isInput, is_truncated: isTruncated } = dump;
  const hex = (number) => number.toString(16).padStart(2, "0");
  const row = (className, offset, ...rest) =>
    createElement("div", className, createElement("span", "offset", offset), ...rest);
  const shown = isInput ? data : data.slice(0, done);
  const rows = [row("remark", "offset", "bytes, in hexadecimal")];
  for (let offset = 0; offset < shown.length; offset += BYTES_PER_ROW) {
    const pairs = createElement("span", "pairs");
    const letters = createElement("span", "letters");
    shown.slice(offset, offset + BYTES_PER_ROW).forEach((byte, index) => {
      const position = offset + index;
      const state = position >= done ? "pending" : position >= doneBefore ? "current" : "";
      const isPrintable = byte >= 0x20 && byte < 0x7f;
      pairs.append(createElement("span", state, hex(byte)), " ");
      letters.append(createElement("span", state, isPrintable ? String.fromCharCode(byte) : "."));
    });
    rows.push(row(offset < done ? "reached" : "", `0x${hex(offset)}`, pairs, "|", letters, "|"));
  }
  if (!shown.length) rows.push(row("remark", "", data.length ? "none yet" : "none"));
  if (isTruncated && shown.length === data.length) {
    rows.push(row("remark", "", `there is room for only these ${data.length}`));
  }
  const title = createElement("h2", "", `${isInput ? "Reading" : "Writing"}: ${name}`);
  const content = createElement("div", "hexdump", ...rows);
  return createElement("section", isInput ? "input" : "output", title, content);
}
