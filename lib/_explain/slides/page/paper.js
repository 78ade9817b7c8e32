// Lays out the whole lesson for the printer: as a handout, or as questions and then their answers.

const PAPER_FONT = 14;
const SMALLEST_ON_PAPER = 8;
const PICTURE_HEIGHT = 480; // About half a page.

// Adds a numbered line, with its picture if paper.py has chosen it.
function addLine(part, number, picture, ...more) {
  const line = element("p", "", element("b", "", number), picture.sentence, ...more);
  const item = part.appendChild(element("div", "item", line));
  if (picture.is_printed) {
    const stage = item.appendChild(element("div", "stage"));
    drawStage(stage, picture);
    setSize(stage, largestThatFits(stage, SMALLEST_ON_PAPER, PAPER_FONT, PICTURE_HEIGHT));
    drawLinks(stage, picture.links ?? []);
  }
  return item;
}

function addPart(paper, title, className) {
  return paper.appendChild(element("div", className, element("h3", "", title)));
}

function addHandout(paper, lesson) {
  let number = 0;
  for (const { title, steps } of lesson.chapters) {
    const part = addPart(paper, title, "");
    for (const step of steps) addLine(part, ++number, step);
    const files = steps.at(-1).dumps.filter((dump) => dump.done);
    part.append(element("div", "files", ...files.map((dump) => drawDump(dump))));
  }
}

// Each picture starts a page, as it may show the answers to the questions before it.
function addQuestions(paper, lesson) {
  const answers = [];
  let part = null;
  for (const { title, steps } of lesson.chapters) {
    for (const { question, sentence } of steps.filter((step) => step.question)) {
      const { picture, answer, reason = sentence } = question;
      if (picture.is_printed) part = addPart(paper, title, part ? "sheet" : "");
      answers.push({ sentence: element("mark", "", answer.text), reason });
      const item = addLine(part, answers.length, picture, element("span", "blank"));
      item.append(item.firstChild); // The picture goes first, as it serves the whole page.
    }
  }
  part = addPart(paper, "Answers", "sheet");
  answers.forEach((answer, index) => addLine(part, index + 1, answer, answer.reason));
}

// The paper has the same width on the screen, out of sight, so that lines can be measured there.
function drawPaper(paper, lesson, isTurn) {
  paper.replaceChildren(element("h1", "", lesson.title), element("p", "", lesson.notice ?? ""));
  (isTurn ? addQuestions : addHandout)(paper, lesson);
}
