// Fits the picture to the screen. The picture shrinks for as long as its text stays readable, and
// scrolls if it still does not fit.

// Font sizes for the picture, in pixels. style.css lets no label go below SMALLEST_FONT.
const LARGEST_FONT = 48;
const PHONE_FONT = 24;
const SMALLEST_FONT = 11;

function setFontSize(stage, size) {
  stage.style.setProperty("--em", `${size}px`);
}

// Finds by binary search the largest font size, from `smallest` to `largest`, at which the stage
// neither overflows sideways nor exceeds `height`. Returns `smallest` if none fits.
function findLargestFont(stage, smallest, largest, height) {
  let size = largest; // This size usually fits, so try it first.
  while (smallest < largest) {
    setFontSize(stage, size);
    if (stage.scrollWidth <= stage.clientWidth && stage.offsetHeight <= height) smallest = size;
    else largest = size - 1;
    size = Math.ceil((smallest + largest) / 2);
  }
  return smallest;
}

// Returns a string that is the same for slides with the same panels and numbers of items. Such
// slides need about the same space, because invisible items take up space too.
function layoutSignature({ left = [], right = [] }) {
  return [...left, ...right].map(({ title, items = [] }) => `${title} ${items.length}`).join();
}

// Returns the largest font size at which every slide of a chapter fits the stage.
function fitChapter(stage, chapter) {
  const container = stage.parentElement;
  let size = Math.floor(Math.min(LARGEST_FONT, Math.max(PHONE_FONT, container.clientWidth / 40)));
  const lastOfEachLayout = new Map(chapter.slides.map((slide) => [layoutSignature(slide), slide]));
  for (const slide of lastOfEachLayout.values()) {
    drawStage(stage, slide);
    size = findLargestFont(stage, SMALLEST_FONT, size, container.clientHeight);
  }
  return size;
}

// Scrolls the highlighted elements into view. If they do not all fit, the one with the first key
// stays in view, since the sentence is about that one.
function scrollToHighlighted(stage, { highlighted = [] }) {
  const targets = [...stage.querySelectorAll(".highlighted, .current")];
  const isSubject = (node) => highlighted.length && node.dataset.key === highlighted[0];
  for (const node of [...targets, ...targets.filter(isSubject)]) {
    node.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}
