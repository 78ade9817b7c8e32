// "Your turn": takes the answers to the steps' questions, and keeps the score.

// Returns a text with each letter past ASCII as the tiles show it: its bytes, in hexadecimal.
function asTiles(text) {
  const inHex = (letter) => encodeURIComponent(letter).replaceAll("%", "");
  return text.replace(/\p{L}/gu, inHex);
}

// Returns the functions that player.js uses. `onSettled` is called when a question is over.
function makeQuestions(steps, onSettled) {
  const [form, typed, stage] = ["form", "typed", "stage"].map(byId);
  const missed = new Map(); // For each step that has had a wrong answer, that answer.
  const verdicts = new Map(); // For each step whose question is over.
  let asking = null; // The step whose question is on the screen.
  let picked = []; // Keys.

  const isOpen = (step) => Boolean(step.question) && !verdicts.has(step);

  // Returns how the step's question went, and how many are left or, at the end, the score.
  function report(step) {
    const asked = steps.filter((one) => one.question);
    const open = asked.filter(isOpen).length;
    if (step !== steps.at(-1)) return verdicts.get(step) ?? `Questions to come: ${open}.`;
    const right = asked.filter((one) => verdicts.has(one) && !missed.has(one)).length;
    const score = `${right} of ${asked.length}${open ? `, with ${open} not answered` : ""}`;
    return `${verdicts.get(step) ?? ""} Right at the first try: ${score}.`;
  }

  // Shows the form if the step has an open question, and else the report.
  function showReply(step) {
    if (step !== asking) [typed.value, picked] = ["", []];
    asking = isOpen(step) ? step : null;
    form.hidden = !asking;
    const hint = missed.has(step) ? `Not “${missed.get(step)}”. ${step.question.hint}` : "";
    byId("verdict").textContent = asking ? hint : report(step);
    typed.inputMode = step.question?.answer.keyboard ?? "text";
    typed.placeholder = step.question?.picks ? "Type or pick" : "Type it";
    byId("reply").scrollIntoView({ block: "nearest" });
  }

  function markPicks() {
    const words = new Map(asking?.question.picks);
    for (const made of stage.querySelectorAll("[data-key]")) {
      made.classList.toggle("pickable", words.has(made.dataset.key));
      made.classList.toggle("picked", picked.includes(made.dataset.key));
    }
  }

  // A pick types the answer. Nothing is judged until Check, so a slip of the finger costs nothing.
  function onPick(event) {
    const key = event.target.closest(".pickable")?.dataset.key;
    if (!key) return;
    const { picks, answer } = asking.question;
    const others = picked.filter((one) => one !== key);
    picked = picked.includes(key) ? others : [...others, key].slice(-answer.parts);
    typed.value = picked.map((one) => new Map(picks).get(one)).join(" ");
    markPicks();
    byId("check").focus();
  }

  function onCheck(event) {
    event.preventDefault();
    const { answer, reason = "" } = asking.question;
    const pattern = new RegExp(`^${answer.pattern}$`);
    if (pattern.test(typed.value) || pattern.test(asTiles(typed.value))) {
      verdicts.set(asking, `“${typed.value.trim() || answer.text}” is right.`);
    } else if (!typed.value.trim()) {
      typed.value = ""; // A second Enter, or a space that was meant for Play, costs no try.
      return typed.focus();
    } else if (missed.has(asking)) {
      verdicts.set(asking, `No, the answer is “${answer.text}”. ${reason}`.trim());
    } else {
      missed.set(asking, typed.value.trim());
      [typed.value, picked] = ["", []];
      showReply(asking);
      markPicks();
      scrollToLit(stage, asking.question.picture); // The hint has taken some of the picture's room.
      return;
    }
    onSettled();
  }

  function restart() {
    missed.clear();
    verdicts.clear();
    asking = null;
    picked = [];
  }

  form.addEventListener("submit", onCheck);
  stage.addEventListener("click", onPick);
  return { isOpen, showReply, markPicks, restart };
}
