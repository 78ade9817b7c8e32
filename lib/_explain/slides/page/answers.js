// Reads a typed answer into values, and compares them with the correct ones from answers.py.
//
// A reader takes the typed text and the Answer record, and returns the values that the text could
// mean. It returns none if the text does not have the form of an answer.

const PUNCTUATION = /[ ,.+&()[\]{}'"‘’“”]/g;
const HEX_PREFIX = /(?:0x|\\x)(?=[0-9a-f]{2})/gi;

// Returns the text without the quotes or brackets around it, if it has any.
const unwrap = (text) => text.replace(/^\s*['"([{](.+)['")\]}]\s*$/, "$1");

// Returns a pattern that finds any of `labels`, and prefers the longest.
function anyOf(labels, flags) {
  const escaped = labels.map((label) => label.replace(/\W/g, "\\$&"));
  return new RegExp(escaped.sort((a, b) => b.length - a.length).join("|"), flags);
}

// Returns the possible readings of a typed text, each as a string of tile labels. There are several
// because a space, a comma or a quote may be either a symbol or mere punctuation. The most literal
// reading comes first. Later ones ignore more punctuation, and take "space" or "0x03" as the name
// of a symbol. For example, "a b" is read first as "a␣b", and later as "ab".
function listReadings(typed, { labels = [] }) {
  const longLabels = labels.filter((label) => label.length > 1);
  const withNames = typed
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/space/gi, "␣")
    .replace(/newline/gi, "\\n")
    .replace(/code|(?<=run) /gi, "")
    .replace(HEX_PREFIX, "")
    .replace(anyOf(longLabels, "gi"), (label) => label.toLowerCase());
  const readings = [typed, withNames].flatMap((text) => [
    text,
    unwrap(text),
    text.trim(),
    ...[/ /g, /[ ,]/g, PUNCTUATION].map((ignored) => text.replace(ignored, "")),
  ]);
  const marker = labels.includes("03") && !labels.includes("$") ? "03" : "$";
  const toHex = (character) => encodeURIComponent(character).replaceAll("%", "").toLowerCase();
  return readings.map((text) =>
    text.replaceAll(" ", "␣").replaceAll("$", marker).replace(/[^ -~␣\p{Cs}]/gu, toHex),
  );
}

// Reads one number. Any words around it are ignored, as in "row 4" or "a run of 7 1s".
function readNumber(typed) {
  const match = typed.replace(/\b1'?s\b/, "").match(/^[^\d-]*(\d+)\D*$/);
  return match ? [String(Number(match[1]))] : [];
}

function readBits(typed) {
  return typed.replace(PUNCTUATION, "").match(/^[01]+$/) ?? [];
}

function readSymbol(typed, answer) {
  const readings = listReadings(typed, answer);
  return readings.filter((reading) => answer.labels.includes(reading)).slice(0, 1);
}

// Reads symbols that are written out, or one symbol and a count, as in "b x 3" or "3 b".
function readSymbols(typed, answer) {
  const readings = listReadings(typed, answer);
  const countLast = /^(?<symbol>.+?) *[x*×, ] *(?<count>\d{1,3})$/i;
  const countFirst = /^(?<count>\d{1,3}) *[x*×, ] *(?<symbol>.+)$/i;
  for (const pattern of [countLast, countFirst]) {
    const { symbol, count } = unwrap(typed).trim().match(pattern)?.groups ?? {};
    if (symbol) readings.push(...readSymbol(symbol, answer).map((label) => label.repeat(count)));
  }
  const characters = answer.labels.join("");
  return readings.filter((text) => text && [...text].every((one) => characters.includes(one)));
}

// Reads a prefix of one of the rows in `choices`. A prefix that fits both the correct row and
// another is incomplete, so it gives no value.
function readRow(typed, answer) {
  for (const start of listReadings(typed, answer).filter(Boolean)) {
    const rows = [...new Set(answer.choices)].filter((row) => row.startsWith(start));
    if (rows.length > 1 && rows.includes(answer.values[0])) return [];
    if (rows.length) return rows;
  }
  return [];
}

// Reads a number, optionally followed by a symbol or a second number, into a value like "3,c".
// The number may be a byte in hexadecimal, so "8a" is read both as "8a" and as "8,a".
function readCode(typed, answer) {
  const text = unwrap(typed).replace(HEX_PREFIX, " ").replace(/^[ '"‘“]*(code *)?/i, "");
  const values = [];
  for (const pattern of [/^(\d+)[ ,]?(.*)$/, /^([89ab][0-9a-f])[ ,]?(.*)$/i]) {
    const [, first, rest] = text.match(pattern) ?? [];
    if (!first) continue;
    for (const second of listReadings(rest.replace(/\b(and|run)\b/gi, ""), answer)) {
      const isOneItem = /^(.|\\n|new|[0-9a-f]{2}|\d{3})$/.test(second);
      if (isOneItem) values.push(`${first.toLowerCase()},${second}`);
      if (!second) values.push(first.toLowerCase());
    }
  }
  // Half of a pair, such as "0" for "0,7", must not be marked wrong. If the text could be that,
  // only its correct readings are returned, so that it is either right or unreadable.
  const correct = values.filter((value) => answer.values.includes(value));
  const isHalfOfPair = (value) =>
    !value.includes(",") &&
    (answer.parts === 2 || answer.values.some((pair) => pair.startsWith(`${value},`)));
  return values.some(isHalfOfPair) ? correct : values;
}

// Returns the tree that a text names, or undefined. Leaves, as in "dc" or "(c d) (2)", may be in
// any order, and give an entry of `choices`, which is [weight, leaves]. A number, as in "2", gives
// only [weight], since several trees may have that weight. A number that is both a weight and a
// leaf means the weight.
function findTree(text, answer) {
  const digits = text.match(/^[ ,.'"]*(\d+)[ ,.'"]*$/)?.[1];
  const weightOnly = digits && [Number(digits)];
  if (answer.choices.some(([weight]) => String(weight) === digits)) return weightOnly;
  const [, name = text, statedWeight] = text.match(/^(.*\S) *\((\d+)\)[ ,.]*$/) ?? [];
  for (const reading of listReadings(name, answer)) {
    const tree = answer.choices.find(([weight, leaves]) => {
      const hasLeaves = new Set(reading.match(anyOf(leaves, "g"))).size === leaves.length;
      const hasNoMore = reading.length === leaves.join("").length;
      return hasLeaves && hasNoMore && Number(statedWeight ?? weight) === weight;
    });
    if (tree) return tree;
  }
  return weightOnly;
}

// Reads two different trees, by trying each place at which the text could be cut in two. The value
// is their weights, with the lighter first.
function readTrees(typed, answer) {
  const values = [];
  for (const text of new Set([typed.trim(), unwrap(typed).trim()])) {
    for (let cut = 1; cut < text.length; cut++) {
      if (/\d\w|\w\d/.test(text.slice(cut - 1, cut + 1))) continue; // Keep "12" and "c3" whole.
      const [one, rest] = [findTree(text.slice(0, cut), answer), text.slice(cut)];
      if (!one) continue;
      // A comma or a plus sign may be a leaf, so it counts as a separator only if it must.
      const other = findTree(rest, answer) ?? findTree(rest.replace(/^ *(and|[,+&])/i, ""), answer);
      if (other && one !== other) values.push([one[0], other[0]].sort((a, b) => a - b).join());
    }
  }
  return values;
}

const READERS = {
  number: readNumber,
  bits: readBits,
  symbol: readSymbol,
  symbols: readSymbols,
  row: readRow,
  code: readCode,
  trees: readTrees,
};

// Returns "right", "wrong" or "unreadable". A blank is never wrong, as it may be a stray space.
function judge(typed, answer) {
  const values = READERS[answer.reader](typed, answer);
  if (values.some((value) => answer.values.includes(value))) return "right";
  return values.length && typed.trim() ? "wrong" : "unreadable";
}
