// "Your turn": takes the answers to the steps' questions, and keeps the score.

// Returns the functions that player.js uses. `onSettled` is called when a question is over.
function makeQuestions(steps, onSettled) {
  const [form, typed, stage] = ["form", "typed", "stage"].map(byId);
  const missed = new Set(); // The steps that have had a wrong answer.
  const verdicts = new Map(); // For each step whose question is over.
  let asking = null; // The step whose question is on the screen.
  let picked = []; // Keys.

  const isOpen = (step) => Boolean(step.question) && !verdicts.has(step);

  function score() {
    const asked = steps.filter((step) => step.question);
    const right = asked.filter((step) => verdicts.has(step) && !missed.has(step)).length;
    const open = asked.filter(isOpen).length;
    const ending = open ? `, with ${open} not answered.` : ".";
    return `Right at the first try: ${right} of ${asked.length}${ending}`;
  }

  // Shows the form if the step has an open question, and else how it went.
  function showReply(step) {
    if (step !== asking) [typed.value, picked] = ["", []];
    asking = isOpen(step) ? step : null;
    form.hidden = !asking;
    const said = [verdicts.get(step), step === steps.at(-1) && score()].filter(Boolean).join(" ");
    const hint = missed.has(step) ? `Not quite. ${step.question.hint}` : "";
    byId("verdict").textContent = asking ? hint : said;
    typed.inputMode = step.question?.answer.keyboard ?? "text";
    typed.placeholder = step.question?.picks ? "Type it, or pick it" : "Type it";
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
    if (!typed.value) return typed.focus();
    const { answer, reason = "" } = asking.question;
    if (new RegExp(`^${answer.pattern}$`).test(typed.value)) {
      verdicts.set(asking, `Right: ${typed.value.trim() || answer.text}`);
    } else if (missed.has(asking)) {
      verdicts.set(asking, `No, the answer is “${answer.text}”. ${reason}`.trim());
    } else {
      missed.add(asking);
      picked = [];
      showReply(asking);
      markPicks();
      if (document.activeElement === typed) typed.select();
      else typed.value = "";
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
