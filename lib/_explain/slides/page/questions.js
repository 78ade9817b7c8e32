// "Your turn" mode: checks the answers to the slides' questions, and keeps the score.

// On a touch screen, focusing the answer field opens a keyboard that covers the picture.
const TOUCH_SCREEN = matchMedia("(pointer: coarse)");

// Returns whether a point of the window is in the smallest rectangle that holds all of `nodes`.
function isInBoundingBox(nodes, x, y) {
  const boxes = nodes.map((node) => node.getBoundingClientRect());
  const isAcross = boxes.some((box) => box.left <= x) && boxes.some((box) => box.right >= x);
  return isAcross && boxes.some((box) => box.top <= y) && boxes.some((box) => box.bottom >= y);
}

// Returns the functions that player.js uses. A question is open until it gets a correct answer or a
// second wrong one, and then `onFinished` is called.
function makeQuestions(slides, onFinished) {
  const [form, typed, stage] = ["form", "typed", "stage"].map(byId);
  const wrongAnswers = new Map(); // From a slide to the wrong answer that was tried first.
  const verdicts = new Map(); // From a slide to its feedback, once its question is finished.
  let asking = null; // The slide whose question is on the screen.
  let picked = []; // Those of the question's picks that have been clicked.

  const isOpen = (slide) => Boolean(slide.question) && !verdicts.has(slide);
  const nodesOf = ({ keys }) => keys.map((key) => stage.querySelector(`[data-key="${key}"]`));

  // Returns the feedback on a slide's question, or else the number of open questions after it. On
  // the last slide it also gives the score.
  function describeProgress(slide) {
    const toCome = slides.slice(slides.indexOf(slide)).filter(isOpen).length;
    if (slide !== slides.at(-1)) return verdicts.get(slide) ?? `Questions to come: ${toCome}.`;
    const asked = slides.filter((other) => other.question);
    const open = asked.filter(isOpen).length;
    const isRight = (other) => verdicts.has(other) && !wrongAnswers.has(other);
    const right = asked.filter(isRight).length;
    const score = `${right} of ${asked.length}${open ? `, with ${open} not answered` : ""}`;
    return `${verdicts.get(slide) ?? ""} Right at the first try: ${score}.`;
  }

  // Shows the answer form if the slide has an open question, and otherwise the student's progress.
  function showReply(slide) {
    if (slide !== asking) [typed.value, picked] = ["", []];
    asking = isOpen(slide) ? slide : null;
    form.hidden = !asking;
    const wrong = wrongAnswers.get(slide);
    const hint = wrongAnswers.has(slide) ? `Not “${wrong}”. ${slide.question.hint}` : "";
    byId("verdict").textContent = asking ? hint : describeProgress(slide);
    typed.inputMode = slide.question?.answer.keyboard ?? "text";
    typed.placeholder = slide.question?.picks ? "Type or pick" : "Type it";
    byId("reply").scrollIntoView({ block: "nearest" });
  }

  // Marks the items that can be clicked as an answer, and those that have been.
  function markPicks() {
    for (const pick of asking.question.picks ?? []) {
      for (const node of nodesOf(pick)) {
        node.classList.add("pickable");
        node.classList.toggle("picked", picked.includes(pick));
      }
    }
  }

  // Clicking an item only fills in the answer field. Nothing is checked until the student presses
  // Check, so an accidental click does not count as an attempt. An item includes the space between
  // its parts, such as the branches of a tree.
  function onPick({ clientX, clientY }) {
    const { picks = [], answer } = asking?.question ?? {};
    const pick = picks.find((one) => isInBoundingBox(nodesOf(one), clientX, clientY));
    if (!pick) return;
    const others = picked.filter((other) => other !== pick);
    picked = picked.includes(pick) ? others : [...others, pick].slice(-answer.parts);
    typed.value = picked.map(({ text }) => text).join(" ");
    markPicks();
    byId("check").focus();
  }

  function onCheck(event) {
    event.preventDefault();
    const { answer, reason = "" } = asking.question;
    const result = judge(typed.value, answer);
    if (result === "right") {
      verdicts.set(asking, `“${typed.value.trim() || answer.text}” is right.`);
      return onFinished();
    }
    if (result === "wrong" && wrongAnswers.has(asking)) {
      verdicts.set(asking, `No, the answer is “${answer.text}”. ${reason}`.trim());
      return onFinished();
    }
    if (!(TOUCH_SCREEN.matches && picked.length)) typed.focus();
    if (result === "wrong") {
      wrongAnswers.set(asking, typed.value.trim());
      [typed.value, picked] = ["", []];
      showReply(asking);
      markPicks();
    } else if (typed.value.trim() || !wrongAnswers.has(asking)) {
      byId("verdict").textContent = `${answer.help} That did not count as a try.`;
    }
    typed.value = typed.value.trim() && typed.value; // Clear a stray space.
    scrollToHighlighted(stage, asking.question.slide); // The message leaves less space for it.
  }

  function restart() {
    wrongAnswers.clear();
    verdicts.clear();
    asking = null;
    picked = [];
  }

  form.addEventListener("submit", onCheck);
  stage.addEventListener("click", onPick);
  return { isOpen, showReply, markPicks, restart };
}
