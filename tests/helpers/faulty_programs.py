"""Model-written programs with one bug each, to measure how often the grader explains a failure.

Each is a right program with one piece of text replaced.
"""

import json
import shutil
import subprocess
import sys

from support import golden, needs

MAIN = """
def main():
    mode, infile, outfile = sys.argv[1], sys.argv[3], sys.argv[5]
    with open(infile, encoding="latin-1", newline="") as file:
        data = file.read()
    result = convert(mode, data)
    with open(outfile, "w", encoding="latin-1", newline="") as file:
        file.write(result)

main()
"""

PHASE_1 = r"""
import sys

def forward(block):
    block += "\3"
    rows = [block[i:] + block[:i] for i in range(len(block))]
    rows.sort()
    return "".join(row[-1] for row in rows)

def backward(last):
    links = sorted(range(len(last)), key=lambda i: (last[i], i))
    row, text = last.index("\3"), ""
    for _ in range(len(last) - 1):
        row = links[row]
        text += last[row]
    return text

def convert(mode, data):
    if mode == "--forward":
        size = int(sys.argv[7])
        blocks = [data[at : at + size] for at in range(0, len(data), size)]
        head = "\xab\xba\xbe\xef" + size.to_bytes(4, "little").decode("latin-1")
        return head + "".join(map(forward, blocks))
    size = ord(data[4]) + 256 * ord(data[5])
    body = data[8:]
    columns = [body[at : at + size + 1] for at in range(0, len(body), size + 1)]
    return "".join(map(backward, columns))
"""

PHASE_2 = r"""
import sys

def mtf(text):
    known, codes = [], []
    for char in text:
        if char in known:
            at = known.index(char)
            codes.append(at + 1)
            known.insert(0, known.pop(at))
        else:
            known.append(char)
            codes += [len(known), char]
    return codes

def runs(codes):
    out, i = [], 0
    while i < len(codes):
        j = i
        while j < len(codes) and codes[j] == 1:
            j += 1
        if j - i >= 3:
            out += [0, j - i]
            i = j
        else:
            out.append(codes[i])
            i += 1
    return out

def unmtf(items):
    seen, text, k = [], "", 0
    while k < len(items):
        code = items[k]
        if code == 0:
            text += seen[0] * items[k + 1]
            k += 2
        elif code > len(seen):
            seen.append(items[k + 1])
            text += items[k + 1]
            k += 2
        else:
            seen.insert(0, seen.pop(code - 1))
            text += seen[0]
            k += 1
    return text

def convert(mode, data):
    body = data[8:]
    if mode == "--encode":
        chars = [chr(x + 128) if isinstance(x, int) else x for x in runs(mtf(body))]
        return "\xda\xaa\xaa\xad" + data[4:8] + "".join(chars)
    items = [ord(c) - 128 if ord(c) >= 128 else c for c in body]
    return "\xab\xba\xbe\xef" + data[4:8] + unmtf(items)
"""

PHASE_2_IN_C = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void flush(int ones, FILE *out) {
    if (ones >= 3) fprintf(out, "%c%c", 128, 128 + ones);
    else while (ones--) putc(129, out);
}

int main(int argc, char **argv) {
    FILE *in = fopen(argv[3], "rb"), *out = fopen(argv[5], "wb");
    int encoding = argv[1][2] == 'e', n = 0, ones = 0, c;
    char head[8], *known = calloc(128, 1);
    if (fread(head, 1, 8, in) != 8) return 2;
    fputs(encoding ? "\xda\xaa\xaa\xad" : "\xab\xba\xbe\xef", out);
    fwrite(head + 4, 1, 4, out);
    while ((c = getc(in)) != EOF) {
        int at = c - 129;
        if (encoding) {
            for (at = 0; at < n && known[at] != c;) at++;
            if (at == 0 && n > 0) { ones++; continue; }
            flush(ones, out);
            ones = 0;
            putc(129 + at, out);
        } else if (c == 128) {
            for (int count = getc(in) - 128; count > 0; count--) putc(known[0], out);
            continue;
        } else {
            c = at == n ? getc(in) : known[at];
        }
        if (at == n || !encoding) putc(c, out);
        if (at == n) known[n++] = c;
        else { memmove(known + 1, known, at); known[0] = c; }
    }
    flush(ones, out);
    free(known);
    return fclose(out);
}
"""

SOURCES = {"one": PHASE_1 + MAIN, "two": PHASE_2 + MAIN, "c": PHASE_2_IN_C}

# By name: the program, the right text, and what stands in its place.
BUGS = {
    "sorts-without-case": ("one", "rows.sort()", "rows.sort(key=str.lower)"),
    "sorts-by-first-letter": ("one", "rows.sort()", "rows.sort(key=lambda row: row[0])"),
    "sorts-by-four-letters": ("one", "rows.sort()", "rows.sort(key=lambda row: row[:4])"),
    "sorts-downwards": ("one", "rows.sort()", "rows.sort(reverse=True)"),
    "first-column": ("one", "row[-1] for", "row[0] for"),
    "dollar-marker": ("one", 'block += "\\3"', 'block += "$"'),
    "marker-sorts-last": ("one", "sort()", "sort(key=lambda row: row.replace('\\3', '\\xff'))"),
    "strips-the-text": (
        "one",
        "size = int(sys.argv[7])",
        "size, data = int(sys.argv[7]), data.strip()",
    ),
    "strips-each-block": ("one", 'block += "\\3"', 'block = block.lstrip(" ") + "\\3"'),
    "an-empty-last-block": ("one", "range(0, len(data), size)", "range(0, len(data) + 1, size)"),
    "blocks-overlap": ("one", "data[at : at + size]", "data[at : at + size + 1]"),
    "pads-the-last-block": ("one", "data[at : at + size]", "data[at : at + size].ljust(size)"),
    "only-the-first-block": ("one", "map(backward, columns)", "map(backward, columns[:1])"),
    "columns-without-marker": ("one", "len(body), size + 1)", "len(body), size)"),
    "unstable-links": ("one", "(last[i], i)", "(last[i], -i)"),
    "starts-at-row-0": ("one", 'last.index("\\3"), ""', '0, ""'),
    "text-reversed": ("one", "text += last[row]", "text = last[row] + text"),
    "stops-at-a-newline": ("one", "body = data[8:]", 'body = data[8:].split("\\n")[0]'),
    "size-times-255": ("one", "256 * ord", "255 * ord"),
    "expands-tabs": ("one", "file.write(result)", "file.write(result.expandtabs())"),
    "swaps-with-the-front": (
        "two",
        "known.insert(0, known.pop(at))",
        "known[0], known[at] = known[at], known[0]",
    ),
    "never-moves": ("two", "known.insert(0, known.pop(at))", "pass"),
    "moves-one-place": ("two", "known.insert(0, known", "known.insert(max(at - 1, 0), known"),
    "keeps-a-duplicate": ("two", "known.pop(at))", "char)"),
    "sorted-list": ("two", "known.append(char)", "known = sorted(known + [char])"),
    "digits-are-numbers": (
        "two",
        "[len(known), char]",
        "[len(known), int(char) if char.isdigit() else char]",
    ),
    "runs-of-any-code": ("two", "codes[j] == 1:", "codes[j] == codes[i]:"),
    "count-one-short": ("two", "[0, j - i]", "[0, j - i - 1]"),
    "count-comes-first": ("two", "[0, j - i]", "[j - i, 0]"),
    "runs-end-at-nine": ("two", "codes[j] == 1:", "codes[j] == 1 and j - i < 9:"),
    "skips-a-code-after-a-run": ("two", "            i = j\n", "            i = j + 1\n"),
    "reads-past-the-end": ("two", "j < len(codes) and codes[j]", "codes[j]"),
    "spins-on-a-run": ("two", "            i = j\n", "            out.clear()\n"),
    "128-is-a-character": ("two", "ord(c) >= 128", "ord(c) > 128"),
    "last-place-taken-as-new": ("two", "code > len(seen)", "code >= len(seen)"),
    "run-repeats-the-last-written": ("two", "seen[0] * items", "text[-1] * items"),
    "drops-newlines": ("two", "body = data[8:]", 'body = data[8:].replace("\\n", "")'),
    "keeps-the-magic": ("two", '"\\xab\\xba\\xbe\\xef" + data[4:8]', "data[:8]"),
    "new-symbols-to-the-front": ("two", "known.append(char)", "known.insert(0, char)"),
    "runs-of-two": ("two", "j - i >= 3", "j - i >= 2"),
    "c-list-of-eight": ("c", "calloc(128, 1)", "calloc(8, 1)"),
    "c-list-of-64": ("c", "calloc(128, 1)", "calloc(64, 1)"),
    "c-overlapping-copy": ("c", "memmove(", "memcpy("),
    "c-leak": ("c", "free(known);", "known = NULL;"),
    "c-forgets-to-reset": ("c", "            ones = 0;\n", ""),
    "c-size-as-a-string": ("c", "fwrite(head + 4, 1, 4, out)", 'fprintf(out, "%.4s", head + 4)'),
    "c-one-more-in-a-run": ("c", "count > 0;", "count >= 0;"),
    "c-newline-at-the-end": ("c", "free(known);", "free(known); putc(10, out);"),
}


def buggy_programs(batch, folder, phase=None):
    """Write each program of testdata/buggy/ into a folder, and yield its bug and command."""
    for bug in json.loads(golden(f"buggy/{batch}/bugs.json")):
        name = bug["program"]
        if phase and not name.startswith(f"phase{phase}"):
            continue
        source = golden(f"buggy/{batch}/{name}.txt").decode()
        for old, new in bug["edits"]:
            source = source.replace(old, new)
        (folder / name).write_text(source)
        if name.endswith(".c"):
            subprocess.run(["gcc", "-w", "-o", "p", name], cwd=folder, check=True)
        yield bug, ["./p"] if name.endswith(".c") else [sys.executable, "-S", name]


def install(folder, kind, right="", wrong=""):
    """Write a program into a folder, and return the words that make grade.py run it there."""
    source = SOURCES[kind]
    assert not right or source.count(right) == 1
    source = source.replace(right, wrong)
    if kind != "c":
        (folder / "p.py").write_text(source)
        return ["--phase", 1 if kind == "one" else 2, "--", sys.executable, "-S", "p.py"]
    needs(shutil.which("gcc"), "gcc is not installed")
    (folder / "p.c").write_text(source)
    subprocess.run(["gcc", "-g", "-fsanitize=address", "-o", "p", "p.c"], cwd=folder, check=True)
    return ["--phase", 2, "--", "./p"]
