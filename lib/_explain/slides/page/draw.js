// Turns the records of scene.py into elements. A field that is empty or 0 is left out of a record.
// Text is only ever added as text, never as HTML.

const BYTES_IN_A_ROW = 8; // Half a row of hd, so that it fits beside the picture, or on a phone.
const BOOKS_IN_A_PILE = 16;

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function withKey(made, key) {
  if (key) made.dataset.key = key;
  return made;
}

function drawTile({ text = "", key, note, style = "", traces }) {
  const face = element("span", "face", text);
  const made = element("span", `tile ${style}`, face);
  if (note) (style.includes("numbered") ? face : made).append(element("small", "", note));
  if (traces) {
    made.dataset.traces = traces.join(" ");
    made.tabIndex = 0;
  }
  return withKey(made, key);
}

function drawRow({ key, tiles }) {
  return withKey(element("div", "row", ...tiles.map(drawTile)), key);
}

// Items past the first `shown` are invisible, but keep their room, so that nothing jumps about.
function drawItems({ items = [], shown = 0 }, drawItem) {
  const drawn = items.map(drawItem);
  for (const later of drawn.slice(shown)) {
    later.classList.add("later");
    for (const part of [later, ...later.children]) delete part.dataset.key;
  }
  return element("div", "", ...drawn);
}

function drawTable(panel) {
  const table = drawItems(panel, drawRow);
  table.style.setProperty("--columns", Math.max(...panel.items.map((row) => row.tiles.length)));
  return table;
}

function drawStack(panel) {
  const stack = drawItems(panel, drawRow);
  const books = stack.children.length;
  const piles = Math.ceil(books / BOOKS_IN_A_PILE);
  stack.style.setProperty("--rows", books ? Math.ceil(books / piles) : 1);
  return stack;
}

function drawTree({ items }) {
  const tree = element("div", "");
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
    const bar = element("span", "bar");
    bar.style.width = `${(100 * size) / largest}%`;
    const parts = [label, bar, caption].map((part) => element("span", "", part));
    return withKey(element("div", "row", ...parts), key);
  });
}

function drawBits({ kind, items = [], start = 0, shown: end = 0 }) {
  const bytes = items.map(({ text, note }, index) => {
    const bits = [...text].map((bit, place) => {
      const at = 8 * index + place;
      if (at >= end) return element("span", "ahead", kind === "writing" ? "·" : bit);
      return withKey(element("span", at >= start ? "fresh" : "", bit), at === start && "bits");
    });
    const isUnfinished = kind === "writing" && end < 8 * (index + 1);
    const hex = element("small", isUnfinished ? "later" : "", note);
    return element("span", "tile", element("span", "face", ...bits), hex);
  });
  return element("div", "strip", ...bytes);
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
  return element("section", "", element("h2", "", panel.title), content);
}

// Fills the stage with a step's panels.
function drawStage(stage, { left = [], right = [], lit = [] }) {
  stage.replaceChildren(
    element("div", "left", ...left.map(drawPanel)),
    element("div", "right", ...right.map(drawPanel)),
  );
  for (const made of stage.querySelectorAll("[data-key]")) {
    made.classList.toggle("lit", lit.includes(made.dataset.key));
  }
}

// A file, much as hd shows it. The bytes since `doneBefore` stand out.
function drawDump(dump, doneBefore = Infinity) {
  const { name, data = [], done = 0, is_input: isInput, is_cut: isCut } = dump;
  const hex = (number) => number.toString(16).padStart(2, "0");
  const row = (className, offset, ...rest) =>
    element("div", className, element("span", "offset", offset), ...rest);
  const shown = isInput ? data : data.slice(0, done);
  const rows = [row("remark", "offset", "bytes, in hexadecimal")];
  for (let offset = 0; offset < shown.length; offset += BYTES_IN_A_ROW) {
    const pairs = element("span", "pairs");
    const letters = element("span", "letters");
    shown.slice(offset, offset + BYTES_IN_A_ROW).forEach((byte, index) => {
      const at = offset + index;
      const state = at >= done ? "ahead" : at >= doneBefore ? "fresh" : "";
      const isVisible = byte >= 0x20 && byte < 0x7f;
      pairs.append(element("span", state, hex(byte)), " ");
      letters.append(element("span", state, isVisible ? String.fromCharCode(byte) : "."));
    });
    rows.push(row(offset < done ? "reached" : "", `0x${hex(offset)}`, pairs, "|", letters, "|"));
  }
  if (!shown.length) rows.push(row("remark", "", data.length ? "none yet" : "none"));
  if (isCut && shown.length === data.length) {
    rows.push(row("remark", "", `there is room for only these ${data.length}`));
  }
  const title = element("h2", "", `${isInput ? "Reading" : "Writing"}: ${name}`);
  return element("section", isInput ? "input" : "output", title, element("div", "hd", ...rows));
}
