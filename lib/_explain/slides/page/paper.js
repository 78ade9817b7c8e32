// Lays out the whole lesson for printing, either as a handout or as questions followed by answers.

const PAPER_FONT = 14;
const SMALLEST_PAPER_FONT = 8;
const PICTURE_HEIGHT = 480; // About half a page.

// Adds a slide's sentence as a numbered line, followed by the nodes in `suffix`. Also adds its
// legend, and its picture if paper.py has chosen to print that.
function addLine(section, number, slide, ...suffix) {
  const line = createElement("p", "", createElement("b", "", number), slide.sentence, ...suffix);
  const item = section.appendChild(createElement("div", "item", line));
  if (slide.legend) item.append(createElement("p", "legend", slide.legend));
  if (slide.is_printed) {
    const stage = item.appendChild(createElement("div", "stage"));
    drawStage(stage, slide);
    setFontSize(stage, findLargestFont(stage, SMALLEST_PAPER_FONT, PAPER_FONT, PICTURE_HEIGHT));
    drawLinks(stage, slide.links ?? []);
  }
  return item;
}

function addSection(paper, title, className) {
  return paper.appendChild(createElement("div", className, createElement("h3", "", title)));
}

// Adds every sentence. Each chapter ends with the bytes of its files, except for those that the
// chapter before has just printed.
function addHandout(paper, lesson) {
  let number = 0;
  let previousDumps = [];
  for (const { title, slides } of lesson.chapters) {
    const section = addSection(paper, title, "");
    for (const slide of slides) addLine(section, ++number, slide);
    const { dumps } = slides.at(-1);
    // Equal dumps are one object, because _flatten() in html.py stores each value only once.
    const files = dumps.filter((dump) => dump.done && !previousDumps.includes(dump));
    previousDumps = dumps;
    section.append(createElement("div", "files", ...files.map((dump) => drawDump(dump))));
  }
}

// Adds the questions, and then the answers. Each picture starts a new page, because it may reveal
// the answers to earlier questions.
function addQuestions(paper, lesson) {
  const answers = [];
  let section = null;
  for (const { title, slides } of lesson.chapters) {
    for (const { question, sentence, legend } of slides.filter((slide) => slide.question)) {
      const { slide: asking, answer, reason = sentence } = question;
      if (asking.is_printed) section = addSection(paper, title, section ? "new-page" : "");
      answers.push({ sentence: createElement("mark", "", answer.text), reason, legend });
      const item = addLine(section, answers.length, asking, createElement("span", "blank"));
      item.append(item.firstChild); // Put the picture first: the page's questions all refer to it.
    }
  }
  section = addSection(paper, "Answers", "new-page");
  answers.forEach((answer, index) => addLine(section, index + 1, answer, answer.reason));
}

// Fills `paper` just before printing. That element is off the screen but has its printed width, so
// the pictures can be measured and their links drawn.
function drawPaper(paper, lesson, isYourTurn) {
  const { title, notice = "" } = lesson;
  paper.replaceChildren(createElement("h1", "", title), createElement("p", "", notice));
  (isYourTurn ? addQuestions : addHandout)(paper, lesson);
}
