// "Your turn" mode: checks the answers to the slides' questions, and keeps the score.

// Returns the text with each non-ASCII letter replaced by its UTF-8 bytes in hexadecimal, which is
// how the tiles show it.
function toTileLabels(text) {
  const toHex = (letter) => encodeURIComponent(letter).replaceAll("%", "");
  return text.replace(/\p{L}/gu, toHex);
}

// Returns the functions that player.js uses. A question is open until it gets a correct answer or a
// second wrong one, and then `onFinished` is called.
function makeQuestions(slides, onFinished) {
  const [form, typed, stage] = ["form", "typed", "stage"].map(byId);
  const wrongAnswers = new Map(); // From a slide to the wrong answer that was tried first.
  const verdicts = new Map(); // From a slide to its feedback, once its question is finished.
  let asking = null; // The slide whose question is on the screen.
  let picked = []; // The keys of the items that have been clicked.

  const isOpen = (slide) => Boolean(slide.question) && !verdicts.has(slide);

  // Returns the feedback on a slide's question, or else the number of questions left. On the last
  // slide it also gives the score.
  function describeProgress(slide) {
    const asked = slides.filter((other) => other.question);
    const open = asked.filter(isOpen).length;
    if (slide !== slides.at(-1)) return verdicts.get(slide) ?? `Questions to come: ${open}.`;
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
    const pickable = new Map(asking?.question.picks);
    for (const node of stage.querySelectorAll("[data-key]")) {
      node.classList.toggle("pickable", pickable.has(node.dataset.key));
      node.classList.toggle("picked", picked.includes(node.dataset.key));
    }
  }

  // Clicking an item only fills in the answer field. Nothing is checked until the student presses
  // Check, so an accidental click does not count as an attempt.
  function onPick(event) {
    const key = event.target.closest(".pickable")?.dataset.key;
    if (!key) return;
    const { picks, answer } = asking.question;
    const others = picked.filter((pickedKey) => pickedKey !== key);
    picked = picked.includes(key) ? others : [...others, key].slice(-answer.parts);
    typed.value = picked.map((pickedKey) => new Map(picks).get(pickedKey)).join(" ");
    markPicks();
    byId("check").focus();
  }

  function onCheck(event) {
    event.preventDefault();
    const { answer, reason = "" } = asking.question;
    const pattern = new RegExp(`^${answer.pattern}$`);
    if (pattern.test(typed.value) || pattern.test(toTileLabels(typed.value))) {
      verdicts.set(asking, `“${typed.value.trim() || answer.text}” is right.`);
    } else if (!typed.value.trim()) {
      typed.value = ""; // A stray Enter or space does not count as an attempt.
      return typed.focus();
    } else if (wrongAnswers.has(asking)) {
      verdicts.set(asking, `No, the answer is “${answer.text}”. ${reason}`.trim());
    } else {
      wrongAnswers.set(asking, typed.value.trim());
      [typed.value, picked] = ["", []];
      showReply(asking);
      markPicks();
      scrollToHighlighted(stage, asking.question.slide); // The hint leaves less space for it.
      return;
    }
    onFinished();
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
