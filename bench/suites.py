"""What the benchmark measures. Each suite takes a scratch folder and a count of rounds."""

from __future__ import annotations

import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from . import chart, inputs, tables
from .race import ROOT, Contender, Entry, race, script
from .recovery import recovery
from .scaling import scaling

BZIP2, LBZIP2, BZIP3 = "bzip2 -9", "lbzip2 -9 -n2", "bzip3 -j2"
_PEERS = {
    BZIP2: "bzip2 -d",
    LBZIP2: "lbzip2 -d -n2",
    BZIP3: "bzip3 -d -j2",
    "gzip -6": "gzip -d",
    "xz -6 -T2": "xz -d -T2",
    "zstd -3 -T2": "zstd -d",
}
_NOT_DRAWN = ("the three scripts", "phz --independent")  # They would hide the point for phz.
_SHARED = ROOT.parent / "shared"


@cache
def peers() -> dict[str, Contender]:
    """Return the peers that are installed, and name the others."""
    found = {}
    for there, back in _PEERS.items():
        if shutil.which(there.split()[0]):
            found[there] = [[*there.split(), "-c"]], [[*back.split(), "-c"]]
        else:
            print(f"skipped: {there.split()[0]} is not installed", file=sys.stderr)
    return found


def _only(*names: str) -> dict[str, Contender]:
    return {name: peer for name, peer in peers().items() if name in names}


def _phz(flags: str = "", pure: bool = False) -> Contender:
    return [script(f"phz --jobs 2 {flags}", pure)], [script("phz --jobs 2 -d", pure)]


def _on(files: list[Path], contenders: dict[str, Contender]) -> dict[str, Entry]:
    return {name: (contender, files) for name, contender in contenders.items()}


def _saved(folder: Path, name: str, data: bytes) -> list[Path]:
    (folder / name).write_bytes(data)
    return [folder / name]


def text(folder: Path, rounds: int) -> Iterator[str]:
    """The large text against every peer; it also draws the chart."""
    data = inputs.large_text()
    forward = ["phase1 --forward --jobs 2", "phase2 --encode --jobs 2", "phase3 --encode --jobs 2"]
    backward = [
        "phase3 --decode --jobs 2",
        "phase2 --decode --jobs 2",
        "phase1 --backward --jobs 2",
    ]
    ours = {
        "phz": _phz(),
        "the three scripts": (list(map(script, forward)), list(map(script, backward))),
        "phz --blocksize 900000": _phz("--blocksize 900000"),
        "phz --independent": _phz("--independent"),
        "phz -9": _phz("-9"),
        "phz --coder adaptive": _phz("--coder adaptive"),
        "phz -e": _phz("-e"),
    }
    results = race(_on(_saved(folder, "text", data), {**ours, **peers()}), rounds)
    yield tables.against("Large text", results, BZIP2)
    drawn = {name: one for name, one in results.items() if name not in _NOT_DRAWN}
    (folder / "chart.svg").write_text(chart.svg(drawn))

    against = [("phz", LBZIP2), ("phz -e", BZIP3)]
    rows = [
        [
            f"{name} against {peer}",
            f"{results[name]['size'] / results[peer]['size']:.3f}",
            *tables.ratios(results[peer], results[name]),
        ]
        for name, peer in against
        if peer in results
    ]
    yield tables.table(
        "The nearest peers: size, and speed", ["pair", "size", "compress", "restore"], rows
    )

    # Memory is steadier than time, so two rounds will do.
    longer = {times: _saved(folder, f"text{times}", data * times) for times in (4, 10)}
    rows = []
    for name in "phz", "phz -e":
        peaks = race({f"{name} x{times}": (ours[name], file) for times, file in longer.items()}, 2)
        rows.append([name, *map(tables.peaks, [results[name], *peaks.values()])])
    yield tables.table(
        "Peak MB as the large text grows", ["command", "once", "four times", "ten times"], rows
    )


def binary(folder: Path, rounds: int) -> Iterator[str]:
    """A tar of shared libraries against every peer."""
    if data := inputs.large_binary():
        yield from one_file("Shared libraries", _saved(folder, "binary", data), rounds)
    else:
        print("skipped: no shared libraries under /usr/lib", file=sys.stderr)


def one_file(title: str, files: list[Path], rounds: int) -> Iterator[str]:
    """Yield the table of phz and every peer on some files."""
    yield tables.against(
        title, race(_on(files, {"phz": _phz(), "phz -e": _phz("-e"), **peers()}), rounds), BZIP2
    )


def canterbury(_folder: Path, rounds: int) -> Iterator[str]:
    """The Canterbury corpus, each file alone."""
    if not (files := sorted((_SHARED / "canterbury").glob("*"))):
        print("skipped: ../shared/canterbury is absent", file=sys.stderr)
        return
    yield from one_file("Canterbury corpus, each file alone", files, rounds)
    contenders = {"phz": _phz(), "phz -e": _phz("-e"), **_only(BZIP2, BZIP3)}
    rows = [
        [file.name, *(f"{one['size']:,.0f}" for one in race(_on([file], contenders), 1).values())]
        for file in files
    ]
    yield tables.table("Canterbury sizes", ["file", *contenders], rows)


def hard(folder: Path, rounds: int) -> Iterator[str]:
    """Random and repetitive input against text of the same size, with the kernel."""
    contenders = {"phz": _phz(), **_only(LBZIP2)}  # bzip2 would take minutes for each round.
    yield from _hard(folder, rounds, 16, contenders)
    yield from _hard(folder, rounds, 16, {"phz -e": _phz("-e")})


def pure(folder: Path, rounds: int) -> Iterator[str]:
    """Pure Python: against bzip2, with the adaptive coder, and on small blocks."""
    ours = {"pure phz": _phz(pure=True)}
    files = _saved(folder, "text", inputs.hard_cases(inputs.large_text(), 8 << 20)["text"])
    if BZIP2 in peers():
        mine, theirs = race(_on(files, {**ours, **_only(BZIP2)}), rounds).values()
        row = ["pure phz", *tables.ratios(mine, theirs), tables.peaks(mine)]
        columns = ["command", "compress", "restore", "peak MB of one process"]
        yield tables.table("Pure Python on 8 MiB of text: time over bzip2's", columns, [row])

    files = _saved(folder, "text", inputs.large_text()[:100_000])
    [one] = race(_on(files, {"pure phz -e": _phz("-e", pure=True)}), rounds).values()
    row = ["pure phz -e", *(f"{one['input'] / one[way] / 1000:.0f}" for way in ("there", "back"))]
    yield tables.table(
        "The adaptive coder in pure Python: kB of text a second, on one core",
        ["command", "compress", "restore"],
        [row],
    )

    ways = [script("phase1 --forward --blocksize 20", True)], [script("phase1 --backward", True)]
    files = _saved(folder, "text", inputs.large_text()[:2_000_000])
    [one] = race(_on(files, {"phase1": ways}), rounds).values()
    row = ["phase1.py", f"{one['back'] / one['there']:.2f}"]
    yield tables.table(
        "Pure Python at block size 20", ["command", "time of --backward over --forward"], [row]
    )


def hard_pure(folder: Path, rounds: int) -> Iterator[str]:
    """Random and repetitive input in pure Python."""
    yield from _hard(folder, rounds, 8, {"pure phz": _phz(pure=True)})


def _hard(
    folder: Path, rounds: int, mebibytes: int, contenders: dict[str, Contender]
) -> Iterator[str]:
    cases = inputs.hard_cases(inputs.large_text(), mebibytes << 20)
    files = {case: _saved(folder, case, data) for case, data in cases.items()}
    entries = {
        f"{who}, {case}": (how, files[case]) for case in cases for who, how in contenders.items()
    }
    results = race(entries, rounds)
    ours, *others = contenders
    rows = []
    for case in cases:
        mine = results[f"{ours}, {case}"]
        row = [
            case,
            *tables.ratios(mine, results[f"{ours}, text"]),
            tables.peaks(mine),
            f"{mine['size']:,.0f}",
        ]
        for peer in (results[f"{who}, {case}"] for who in others):
            row.append(f"{' / '.join(tables.ratios(peer, mine))} ({peer['size']:,.0f})")
        rows.append(row)
    columns = ["input", "compress", "restore", "peak MB", "bytes"]
    columns += [f"speed against {who} (its bytes)" for who in others]
    yield tables.table(
        f"Hard input, {mebibytes} MiB each: time of {ours} over its time on text", columns, rows
    )


def startup(_folder: Path, rounds: int) -> Iterator[str]:
    """phase2.py on the course's largest fixture, against starting Python."""
    if not (file := _SHARED / "course-fixtures" / "t20.ph1").exists():
        print("skipped: ../shared/course-fixtures is absent", file=sys.stderr)
        return
    bare = ["env", sys.executable, "-c", "import argparse"]
    ours = [script("phase2 --encode", pure=True)], [script("phase2 --decode", pure=True)]
    results = race(_on([file], {"phase2": ours, "python": ([bare], [])}), 10 * rounds)
    ratios = [
        f"{results['phase2'][way] / results['python']['there']:.2f}" for way in ("there", "back")
    ]
    title = 'The course\'s t20 in pure Python: time over that of `python3 -c "import argparse"`'
    yield tables.table(title, ["command", "encode", "decode"], [["phase2.py", *ratios]])


def many(folder: Path, rounds: int) -> Iterator[str]:
    """A folder of small files."""
    data, files = inputs.large_text(), []
    (ours := folder / "phz").mkdir()
    for start in range(0, 10**7, 10**4):
        files += _saved(ours, str(start), data[start : start + 10**4])
    ways = {"phz -r": [*script("phz --jobs 2 -rf"), str(ours)]}
    if BZIP2 in peers():
        (other := folder / "bzip2").mkdir()
        ways[BZIP2] = ["bzip2", "-9", "-kf", *(str(shutil.copy(file, other)) for file in files)]
    yield timed("1,000 files of 10 kB", ways, folder, rounds)


def timed(title: str, ways: dict[str, list[str]], folder: Path, rounds: int) -> str:
    """Return the table of some commands' times, each over that of the last."""
    contenders: dict[str, Contender] = {name: ([words], []) for name, words in ways.items()}
    results = race(_on(_saved(folder, "nothing", b""), contenders), rounds)
    last = results[list(ways)[-1]]["there"]
    rows = [
        [name, f"{one['there']:.1f}", f"{one['there'] / last:.2f}"] for name, one in results.items()
    ]
    return tables.table(title, ["way", "seconds", "ratio"], rows)


def codecs(folder: Path, rounds: int) -> Iterator[str]:
    """White Rabbit, Golomb and diropql in pure Python: against the baseline, and as input grows."""
    words = inputs.hard_cases(inputs.large_text().replace(b"\0", b""), 20_000_000)["text"]
    plans = {  # Flags for encoding, the baseline's name, the smaller input and the larger.
        "wrc": ("", "wrc", words[:2_000_000], words),
        "gizmo": ("--exponent 4", "golomb", inputs.spins(10**7), inputs.spins(10**8)),
        "diropql": ("", "", words[:100_000], words[:1_000_000]),
    }
    rows = []
    for name, (flags, baseline, small, large) in plans.items():
        ours = [script(f"{name} --encode {flags}", True)], [script(f"{name} --decode", True)]
        files = _saved(folder, "large", large)
        entries = {f"{name} small": (ours, _saved(folder, "small", small)), name: (ours, files)}
        if baseline:
            plain = [script(f"bench/baseline {baseline}-{way}") for way in ("encode", "decode")]
            entries["baseline"] = ([plain[0]], [plain[1]]), files
        results = race(entries, rounds)
        gains = tables.ratios(results["baseline"], results[name]) if baseline else ["-"]
        growth = tables.ratios(results[name], results[f"{name} small"])
        rows.append([f"{name}.py", f"{len(large):,}", " / ".join(gains), " / ".join(growth)])
    last_title = "time over that on a tenth of the input"
    columns = ["script", "input bytes", "speed against the baseline", last_title]
    yield tables.table("The other codecs in pure Python: encode / decode", columns, rows)


def right_class(folder: Path) -> list[Path]:
    """Make a folder of 30 right Python submissions, and return theirs."""
    students = [folder / f"student{number}" for number in range(30)]
    for student in students:
        student.mkdir(parents=True)
        shutil.copy(ROOT / "bench" / "student.py", student / "phase2.py")
    return students


def grading(folder: Path, rounds: int) -> Iterator[str]:
    """A class of right Python submissions in one run, against a run for each."""
    students = right_class(folder / "class")
    grade, theirs = script("grade --phase 2"), ["--", sys.executable, "-S", "phase2.py"]
    each = f'for one; do cd "$one" && {shlex.join(grade + theirs)} || exit; done'
    ways = {
        "--class": [*grade, "--class", str(folder / "class"), *theirs],
        "one by one": ["sh", "-c", each, "sh", *map(str, students)],
    }
    yield timed("Grading 30 right Python submissions", ways, folder, rounds)


def class_size(folder: Path, rounds: int) -> Iterator[str]:
    """A class of 1,200 against one of 120, with a fractional mark decided for everyone.

    The work has no program in it, so all the time is the grader's own.
    """
    record = "# assignment: phase 2 / program phase2.py / column A3"
    ways = {}
    for size in 1200, 120:
        top = folder / str(size)
        logins = [f"s{number}" for number in range(size)]
        for login in logins:
            (top / "class" / login).mkdir(parents=True)
        (top / "roster").write_text("login,A3\n" + "".join(f"{login},\n" for login in logins))
        marks = "".join(f"{login},7.5\n" for login in logins)
        (top / "decisions").write_text(f"student,mark\n{record}\n{marks}")
        files = [f"--{name}={top / name}" for name in ("class", "roster", "decisions", "upload")]
        grade = script("grade --phase 2 --sets t01 --column A3 --points 10")
        ways[f"{size:,} students"] = [*grade, *files, "--", sys.executable, "phase2.py"]
    yield timed("The grader's own time as a class grows", ways, folder, rounds)


def checker(folder: Path, rounds: int) -> Iterator[str]:
    """The students' checker against grade.py, on one right Python submission."""
    grade, path = script("grade --phase 2"), str(folder / "check.pyz")
    program = ["--", sys.executable, "-S", str(ROOT / "bench" / "student.py")]
    subprocess.run([*grade, "--make-checker", path, *program], check=True, capture_output=True)
    ways = {"the checker": [sys.executable, path], "grade.py": [*grade, *program]}
    yield timed("Checking one right Python submission", ways, folder, 3 * rounds)


SUITES = {
    suite.__name__: suite
    for suite in (
        text,
        binary,
        canterbury,
        hard,
        scaling,
        recovery,
        pure,
        hard_pure,
        startup,
        many,
        codecs,
        grading,
        class_size,
        checker,
    )
}
