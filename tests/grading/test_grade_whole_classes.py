"""A seeded class of 120 in each layout, against a table of the true marks.

Every trap is in each class that can have it. `pytest -s` prints the figures.
"""

import csv
import json
import shutil
import subprocess
import uuid
from collections import Counter, namedtuple
from random import Random

import pytest
from downloads import (
    COPIER,
    DUE,
    EARLY,
    HALF,
    HALF_C,
    IN_TIME,
    LATE,
    MAKEFILE,
    RIGHT,
    RIGHT_C,
    WRONG,
    WRONG_C,
    repository,
    tarred,
    write,
    zipped,
)
from support import needs

pytestmark = pytest.mark.slow

SIZE = 120
GRADED, NONE, HELD = "graded", "no submission", "held"
P = "a3/phase2.sh"
TERM = {"README": b"", "a1/phase1.c": WRONG_C, "a2/phase1.sh": WRONG, "a4/phase2.c": WRONG_C}
# It is right, unless another program uses its temporary file at the same time.
USES = b'#!/bin/sh\necho $$ > %s; sleep 0.05; [ "$(cat %s)" = $$ ] || exit 1\nrm %s\n'

# `mark` is the true one, out of 2: what a person would give after looking. `attempts` are pairs of
# a date and files. `how` is a twist that only one layout knows.
Trap = namedtuple("Trap", "mark status attempts how", defaults=[""])


def once(mark, status, files, how=""):
    return Trap(mark, status, [(IN_TIME, files)], how)


def sharing(path):
    return once(2, GRADED, {P: USES % (path, path, path) + RIGHT})


ORDINARY = [once(2, GRADED, {P: RIGHT})] * 6 + [
    once(1, GRADED, {P: HALF}),
    once(1, GRADED, {P: HALF, "a3/test_phase2.sh": WRONG, "a3/notes.txt": b"--encode"}),
    once(0, HELD, {P: WRONG}),
]
ANYWHERE = [
    Trap(None, NONE, []),
    once(None, NONE, {"README": b"to come"}),
    once(2, HELD, {"Assignment3/phase2.sh": RIGHT, "README": b""}),
    once(2, HELD, {"a3/Phase2.sh": RIGHT}),
    once(2, HELD, {P: WRONG, "a3/final/phase2.sh": RIGHT}),
    once(1, HELD, {P: WRONG, "a3/mine.sh": HALF}),
    once(1, HELD, {P: WRONG, "a3/new.zip": zipped({"phase2.sh": HALF})}),
    once(1, HELD, {"a3/phase2.sh.txt": HALF}),
    once(1, HELD, {"a3/work.rar": b"Rar!\x1a\x07\0"}),
    once(2, GRADED, {P: RIGHT, "a3/old/phase2.sh": WRONG}),
    once(2, GRADED, {P: RIGHT, "a3/venv/bin/python": "/usr/bin/absent"}),
    once(2, GRADED, {P: b". ./part.sh\n", "a3/part.sh": RIGHT}),
    once(2, GRADED, {P: RIGHT, ".gitattributes": b"*.sh export-ignore\n"}),
    once(1, GRADED, {P: HALF, "a3/.ipynb_checkpoints/phase2-checkpoint.sh": WRONG}),
    once(1, GRADED, {P: HALF, "a3/phase2 (1).sh": HALF}),
    once(0, HELD, {P: b"if then ("}),
    once(1, GRADED, {P: HALF, "a3/old/phase2.sh": WRONG, "a3/draft.sh": HALF}),
    once(0, HELD, {P: COPIER}),
    *[sharing(b'"$TMPDIR/t"')] * 6,
]
DATED = [
    Trap(2, GRADED, [(EARLY, {P: WRONG}), (IN_TIME, {P: RIGHT}), (LATE, {P: WRONG})]),
    Trap(1, GRADED, [(IN_TIME, {P: HALF}), (LATE, {P: RIGHT})]),
    Trap(0, HELD, [(EARLY, {P: RIGHT}), (IN_TIME, {P: WRONG})]),
    Trap(None, NONE, [(LATE, {P: RIGHT})]),
]
ATTEMPTS = [
    Trap(2, GRADED, [(EARLY, {P: RIGHT}), (IN_TIME, {"README": b"enjoy"})]),
    Trap(1, HELD, [(EARLY, {P: RIGHT}), (IN_TIME, {"a3/Phase2.sh": HALF})]),
    Trap(1, HELD, [(EARLY, {"a3/part.sh": HALF}), (IN_TIME, {P: b". ./part.sh\n"})]),
]
PACKED = [
    once(2, GRADED, {"/": b"", P: RIGHT, "a3/x/y": b""}),
    once(2, GRADED, {f"repo-main/{P}": RIGHT, "__MACOSX/._repo-main": b""}),
]
GIT = [
    Trap(2, HELD, [(EARLY, {P: WRONG}), (IN_TIME, {P: RIGHT}, "fix")]),
    Trap(2, GRADED, [(IN_TIME, {P: RIGHT}, "master")]),
    Trap(1, GRADED, [(IN_TIME, {P: HALF}), (IN_TIME, {P: WRONG}, "experiment")]),
    Trap(1, HELD, [(IN_TIME, {"a3": None})]),
    Trap(0, HELD, [(EARLY, {P: WRONG}), (LATE, {P: HALF}), (IN_TIME, {P: RIGHT})]),
]


def flat(files):
    """Return what a student would upload: the files of a3 if that is all, or else a zip."""
    names = [name.removeprefix("a3/") for name in files]
    if any("/" in name or name.startswith(".") for name in names):
        return {"work.zip": zipped(files)}
    return dict(zip(names, files.values()))


def name_of(number):
    return f"Given{number} Famíly{number}"


def as_repositories(folder, number, trap, pattern):
    commits = [(date, {**TERM, **files}, *branch) for date, files, *branch in trap.attempts]
    repository(folder / pattern.format(number), *commits)


def as_bare(folder, number, trap):
    as_repositories(folder, number, trap, "s{}.git")


def as_clones(folder, number, trap):
    as_repositories(folder, number, trap, "seng-265-s{}")


def as_plain(folder, number, trap):
    for _, files in trap.attempts:
        if "/" in files or number % 3 == 0:
            write(folder, {f"s{number}.zip": zipped(files)})
        elif number % 3 == 1:
            write(folder, {f"s{number}.tar.gz": tarred(files)})
        else:
            write(folder / f"s{number}", files)


def as_canvas(folder, number, trap, who=None):
    who = who or f"{'team_7' if trap.how == 'group' else f'famly{number}given{number}'}_{number}"
    added = {"again": "-3", "uuid": f"-{uuid.UUID(int=Random(number).getrandbits(128))}"}
    for _, files in trap.attempts:
        for index, (name, data) in enumerate(flat(files).items()):
            name = name.replace(".", added.get(trap.how, "") + ".", 1)
            write(folder, {f"{who}_{90000 + 10 * number + index}_{name}": data})


def as_anonymous(folder, number, trap):
    as_canvas(folder, number, trap, f"{'LATE_' * (number % 9 == 0)}anon_x{number:04}")


def as_moodle(folder, number, trap):
    who = {"team": f"Team A_{number}", "default": "Default group", "blind": f"Participant_{number}"}
    start = who.get(trap.how, f"{name_of(number)}_{number}")
    for _, files in trap.attempts:
        write(folder / f"{start}_assignsubmission_file{'_' * (number % 2)}", flat(files))


def as_brightspace(folder, number, trap):
    dates = [
        {
            EARLY: "Jun 1, 2017 1200 PM",
            IN_TIME: "Jul 13, 2017 1154 PM",
            LATE: "Jul 14, 2017 100 AM",
        },
        {
            EARLY: "1 June, 2017 900AM",
            IN_TIME: "13 July, 2017 1154PM",
            LATE: "13 July, 2017 1156PM",
        },
        {
            EARLY: "Jun. 1, 2017 9:00 AM",
            IN_TIME: "13 juil. 2017 2354",
            LATE: "Sept. 3, 2017 9:26 PM",
        },
    ][number % 3]
    who = f"{f's{number} - ' * (number % 2)}{name_of(number)}{' ' * (number % 5 > 0)}"
    for date, files in trap.attempts:
        write(folder / f"{7000 + number}-77 - {who}- {dates[date]}", flat(files))


def as_blackboard(folder, number, trap):
    for date, files in trap.attempts:
        start = f"A_3_2017_{number}_attempt_{date[:16].replace('T', '-').replace(':', '-')}-01"
        write(folder, {f"{start}_{name}": data for name, data in flat(files).items()})
        write(folder, {f"{start}.txt": b"a receipt"})


def as_gradescope(folder, number, trap):
    export = folder / "assignment_9_export"
    for _, files in trap.attempts:
        write(export / f"submission_{SIZE + 1 - number}", files)
        with (export / "submission_metadata.yml").open("a", encoding="utf-8") as file:
            file.write(
                f"submission_{SIZE + 1 - number}:\n  :submitters:\n  - :name: {name_of(number)}\n"
                f"    :sid: ''\n    :email: s{number}@example.edu\n"
                "  :created_at: 2017-07-14 06:54:00.000000000 Z\n"
                "  :history:\n  - :submitters:\n    - :name: s0\n"
            )


def twists(status, *hows):
    return [
        once(2 if status == GRADED else 1, status, {P: RIGHT if status == GRADED else HALF}, how)
        for how in hows
    ]


# Each roster is its headings, and a student's row.
BY_HAND = "login,name,A3", "s{0},{1},"
CANVAS = "Student,ID,Section,A3 (1234)\n    Points Possible,,,10", '"Famíly{0}, Given{0}",{0},A01,'
MOODLE = "Identifier,Full name,Status,A3,Maximum Grade", "Participant {0},{1},Submitted,,10.00"
BRIGHTSPACE = (
    "OrgDefinedId,Username,Last Name,First Name,A3 Points Grade <Numeric MaxPoints:10>,"
    "End-of-Line Indicator",
    "#V{0},#s{0},Famíly{0},Given{0},,#",
)
BLACKBOARD = '"Last Name","First Name","Username","A3 |55"', '"Famíly{0}","Given{0}","{0}",""'
GITHUB = "identifier,github_username,github_id,name", "{1},s{0},{0},nick"

UPLOADS = ANYWHERE + PACKED
LAYOUTS = {
    "bare repositories": (as_bare, ANYWHERE + DATED + GIT, BY_HAND),
    "GitHub Classroom": (as_clones, ANYWHERE + DATED + GIT, GITHUB),
    "folders and archives": (as_plain, UPLOADS, BY_HAND),
    "Canvas": (as_canvas, UPLOADS + twists(GRADED, "group", "again", "uuid"), CANVAS),
    "Moodle": (
        as_moodle,
        UPLOADS + twists(GRADED, "blind") + twists(HELD, "team", "default"),
        MOODLE,
    ),
    "Brightspace": (as_brightspace, UPLOADS + DATED + ATTEMPTS, BRIGHTSPACE),
    "Blackboard": (as_blackboard, UPLOADS + DATED + ATTEMPTS, BLACKBOARD),
    "Gradescope": (as_gradescope, ANYWHERE, BY_HAND),
}


def enrol(folder, hand_in, traps, ordinary=ORDINARY):
    """Return the table of the truth, by each student's number."""
    random = Random(str(hand_in.__name__))
    chosen = traps + random.choices(ordinary, k=SIZE - len(traps))
    random.shuffle(chosen)
    truth = dict(enumerate(chosen, 1))
    for number, trap in truth.items():
        hand_in(folder, number, trap)
    return truth


def check(title, truth, rows):
    """`rows` has the status and the score of each student."""
    assert set(rows) == set(truth)
    wrong = [
        n for n, (status, score) in rows.items() if status == GRADED and score != truth[n].mark
    ]
    counts = dict(sorted(Counter(status for status, _ in rows.values()).items()))
    print(f"\n{title}: {counts}; {len(wrong)} wrong")
    assert not wrong
    assert not [
        (n, trap)
        for n, trap in truth.items()
        if rows[n][0] != trap.status and trap.how not in ("team", "default")
    ]


def graded_with_roster(run, tmp_path, roster, *flags):
    """Return each student's status and score, after a check that the gradebook has just those."""
    headings, row = roster
    lines = [row.format(number, name_of(number)) for number in range(1, SIZE + 1)]
    (tmp_path / "roster.csv").write_text("\n".join([headings, *lines, ""]), "utf-8")
    book = "--roster", "roster.csv", "--gradebook", "out.csv", "--column", "A3", "--points", 10
    result = run("grade", "--phase", 2, "--sets", "t01", "--json", "--jobs", 3, *book, *flags)
    assert (result.returncode, result.stderr) == (0, b"")
    rows, strangers = {}, []
    for student in json.loads(result.stdout)["students"]:
        if "Given" in student["student"]:
            number = int(student["student"].partition("Given")[2].split()[0])
            assert number not in rows
            rows[number] = student["status"], student["passed"]
        else:
            strangers.append(student["status"])
    table = list(csv.reader((tmp_path / "out.csv").read_text("utf-8").splitlines()))
    [column] = [at for at, heading in enumerate(table[0]) if heading.startswith("A3")]
    marks = [
        str(5 * score) if status == GRADED else "" for _, (status, score) in sorted(rows.items())
    ]
    assert [cells[column] for cells in table[-SIZE:]] == marks
    return rows, strangers


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_wrong_mark_and_no_missing_row(run, tmp_path, layout):
    needs(shutil.which("git") and shutil.which("zip"), "it needs git and zip")
    hand_in, traps, roster = LAYOUTS[layout]
    truth = enrol(tmp_path / "class", hand_in, traps)
    flags = ["--class", "class", "--folder", "a3" if GIT[0] in traps else "a3,."]
    if DATED[0] in traps or layout == "Gradescope":
        flags += ["--due", DUE]
    if GIT[0] not in traps:
        subprocess.run(["zip", "-qry", "../class.zip", "."], cwd=tmp_path / "class", check=True)
        flags[1] = "class.zip"
    rows, strangers = graded_with_roster(run, tmp_path, roster, *flags, "--", "sh", "phase2.sh")
    teams = [number for number, trap in truth.items() if trap.how in ("team", "default")]
    assert strangers == [HELD] * len(teams) and all(rows[n][0] != GRADED for n in teams)
    check(layout, truth, rows)


def test_canvas_with_anonymous_names(run, tmp_path):
    """No roster can name these students. Without --folder, a program in any one folder counts."""
    traps = [trap for trap in UPLOADS if trap.attempts and trap != ANYWHERE[2]]
    truth = enrol(tmp_path / "class", as_anonymous, traps + twists(GRADED, "again", "uuid"))
    flags = "--phase", 2, "--sets", "t01", "--json", "--class", "class", "--", "sh", "phase2.sh"
    students = json.loads(run("grade", *flags).stdout)["students"]
    rows = {int(one["student"][-4:]): (one["status"], one["passed"]) for one in students}
    check("Canvas, anonymous", truth, rows)


def test_repositories_in_c(run, tmp_path):
    needs(all(map(shutil.which, ("git", "make", "gcc"))), "it needs git, make and gcc")
    write(tmp_path, {"phase2.c": RIGHT_C, "makefile": MAKEFILE})
    subprocess.run(["make"], cwd=tmp_path, capture_output=True, check=True)
    compiled = {f"a4/{name}": (tmp_path / name).read_bytes() for name in ("phase2", "phase2.o")}

    def in_c(mark, status, source, **more):
        files = {"a3/phase2.py": b"--encode", "a4/phase2.c": source, "a4/makefile": MAKEFILE}
        return once(mark, status, {**files, **more})

    traps = [
        in_c(0, HELD, b"not C", **compiled),
        in_c(0, HELD, WRONG_C, **compiled),
        in_c(1, GRADED, HALF_C, **{"a4/phase2.o": compiled["a4/phase2.o"]}),
        in_c(2, GRADED, RIGHT_C, **{"a4/phase2": b"\xcf\xfa\xed\xfe", "a4/phase2.o": b"other"}),
        in_c(2, HELD, RIGHT_C, **{"a4/makefile": b"all:\n\tgcc phase2.c\n"}),
        in_c(2, HELD, WRONG_C, **{"a4/final/phase2.c": RIGHT_C}),
        in_c(2, GRADED, b"", **{"a4/main.c": RIGHT_C, "a4/makefile": b"phase2:\n\tgcc -o $@ *.c"}),
    ]
    ordinary = [in_c(2, GRADED, RIGHT_C)] * 4 + [in_c(1, GRADED, HALF_C), in_c(0, HELD, b"(")]
    truth = enrol(tmp_path / "class", as_bare, traps, ordinary)
    flags = "--class", "class", "--folder", "a4", "--build", "make", "--", "./phase2"
    rows, strangers = graded_with_roster(run, tmp_path, BY_HAND, *flags)
    assert not strangers
    check("repositories in C", truth, rows)
