// Fits the picture to the screen: by its size where that can be read, and otherwise by scrolling.

// The picture's font size in pixels. style.css keeps every label at the smallest or more.
const LARGEST_FONT = 48;
const PHONE_FONT = 24;
const SMALLEST_FONT = 11;

function setSize(stage, size) {
  stage.style.setProperty("--em", `${size}px`);
}

// Returns the largest whole size in a range at which the stage fits, or else the smallest.
function largestThatFits(stage, smallest, largest, height) {
  let size = largest; // It mostly fits, so it is tried first.
  while (smallest < largest) {
    setSize(stage, size);
    if (stage.scrollWidth <= stage.clientWidth && stage.offsetHeight <= height) smallest = size;
    else largest = size - 1;
    size = Math.ceil((smallest + largest) / 2);
  }
  return smallest;
}

// Steps with the same shape take about the same room, as hidden items keep theirs.
function shapeOf({ left = [], right = [] }) {
  return [...left, ...right].map(({ title, items = [] }) => `${title} ${items.length}`).join();
}

// Returns the largest font size at which every step of a chapter fits the stage.
function fittingSize(stage, chapter) {
  const room = stage.parentElement;
  let size = Math.floor(Math.min(LARGEST_FONT, Math.max(PHONE_FONT, room.clientWidth / 40)));
  const lastOfEachShape = new Map(chapter.steps.map((step) => [shapeOf(step), step]));
  for (const step of lastOfEachShape.values()) {
    drawStage(stage, step);
    size = largestThatFits(stage, SMALLEST_FONT, size, room.clientHeight);
  }
  return size;
}

// Brings all that is lit into view. If it does not fit at once, the first key wins, which is the
// subject of the sentence.
function scrollToLit(stage, { lit = [] }) {
  const all = [...stage.querySelectorAll(".lit, .fresh")];
  for (const made of [...all, ...all.filter((one) => lit.length && one.dataset.key === lit[0])]) {
    made.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}
