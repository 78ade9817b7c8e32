"""Fixture sets on the disk: finding them, checking them, reading their cases, and making them."""

from __future__ import annotations

import os
import re
from fnmatch import fnmatchcase
from itertools import groupby
from pathlib import Path

from .. import ph1, ph2, ph3, tokens
from .._base import header
from .._cli import command, output, strict
from ..plain import phase2
from .cases import SUFFIXES, Case, Files, Sets, both_ways, first_difference

CR_IN_HEADER = (
    "a block size that puts a CR in the header, which Python reads as LF in a text file; "
    "choose another --blocksize"
)


def find(folder: Path, wanted: list[int], prefix: str = "") -> Sets:
    """Return a folder's sets that have the `wanted` files: [1, 2] asks for a .ph1 and a .ph2.

    Each set's name is `prefix` and then its files' stem.
    """
    sets: Sets = {}
    for path in sorted(folder.iterdir()):  # NAME.txt sorts after NAME.TXT, and so replaces it.
        suffix = path.suffix.lower()
        is_metadata = path.name.startswith("._")  # macOS adds these to archives.
        if suffix in SUFFIXES and path.is_file() and not is_metadata:
            files = sets.setdefault(prefix + path.stem, {})
            files[SUFFIXES.index(suffix)] = path

    complete: Sets = {}
    unpaired = []
    for name, files in sets.items():
        needed = [files[number] for number in wanted if number in files]
        if len(needed) == len(wanted):
            complete[name] = files
        else:
            unpaired += [path.name for path in needed]
    if not complete:
        names = " beside ".join(f"NAME{SUFFIXES[number]}" for number in wanted)
        raise ValueError(f"{folder}: no fixtures: a set needs {names}")
    if unpaired:
        command.say(f"{folder}: left out for want of a partner: {', '.join(unpaired)}")
    return complete


def find_all(folders: list[Path], wanted: list[int]) -> Sets:
    """Return the sets of several folders. Those of a later folder have names such as extra/t01."""
    distinct = list({os.path.realpath(folder): folder for folder in folders}.values())
    sets = find(distinct[0], wanted)
    prefixes = {"beyond", "random"}  # These are taken by --beyond and --random.
    for folder in distinct[1:]:
        prefix = folder.resolve().name
        while prefix in prefixes:
            prefix += "+"
        prefixes.add(prefix)
        sets |= find(folder, wanted, f"{prefix}/")
    return sets


def matching(names: list[str], patterns: str, flag: str) -> set[str]:
    """Return the names of sets that match a flag's list of shell patterns, such as "t0*,t10"."""
    chosen: set[str] = set()
    for pattern in map(str.strip, patterns.split(",")):
        matches = {name for name in names if fnmatchcase(name, pattern)}
        if not matches:
            raise ValueError(f"{flag}: no set matches '{pattern}'; there are {', '.join(names)}")
        chosen |= matches
    return chosen


def of_block_size(sets: Sets, phase: int, size: int) -> Sets:
    """Return the sets that have this block size."""
    chosen = {name: files for name, files in sets.items() if _block_size(files, phase) == size}
    if not chosen:
        raise ValueError(f"--fixed-blocksize: no set has block size {size}")
    return chosen


def read_cases(sets: Sets, phase: int, pass_block_size: bool) -> list[Case]:
    """Return two cases for every set, one in each direction."""
    found = []
    for name, files in sets.items():
        if phase == 1 and pass_block_size:
            _block_size(files, phase)  # If the header is bad, this names the file.
        uncoded, coded = files[phase - 1].read_bytes(), files[phase].read_bytes()
        found += both_ways(name, phase, uncoded, coded, pass_block_size)
    return found


def _block_size(files: Files, phase: int) -> int:
    try:
        with files[phase].open("rb") as file:
            return header.unpack(phase, file.read(header.SIZE))
    except ValueError as error:
        raise ValueError(f"{files[phase]}: {error}") from None


def check(sets: Sets, phase: int) -> dict[str, str]:
    """Warn of each set whose files disagree with each other.

    Return the flaws that affect this phase, by the name of the set.

    Raise ValueError if phase 1 is being graded and a text's line ends have been converted.
    """
    flaws = {}
    for name, files in sets.items():
        for number in 1, 2, 3:
            is_pair = number - 1 in files and number in files
            if is_pair and (
                flaw := _find_flaw(number, files[number - 1], files[number], phase == 1)
            ):
                command.say(f"warning: {flaw}")
                if number == phase:
                    flaws[name] = flaw
    return flaws


def _find_flaw(phase: int, uncoded_path: Path, coded_path: Path, uses_text: bool) -> str | None:
    """Return what is wrong with a phase's input and output files, or None if they agree."""
    uncoded, coded = uncoded_path.read_bytes(), coded_path.read_bytes()
    try:
        decoded = _decode(phase, coded)
    except ValueError as error:
        return f"{coded_path}: does not decode: {error}"
    if decoded == uncoded:
        if phase == 2 and b"".join(ph2.encode([uncoded])) != coded:
            return f"{coded_path}: spells its runs in another way than the course"
        return None
    if phase == 1 and _with_line_feeds(decoded) == _with_line_feeds(uncoded):
        flaw = (
            f"{uncoded_path}: differs from the text in {coded_path.name} by its line ends alone, "
            "as after a Windows checkout; get the fixtures again with git's core.autocrlf=false"
        )
        if uses_text:
            raise ValueError(flaw)
        return flaw
    at = first_difference(decoded, uncoded)
    return f"{uncoded_path}: differs at byte {at} from what {coded_path.name} holds"


def _decode(phase: int, file: bytes) -> bytes:
    if phase == 1:
        return b"".join(ph1.backward([file]))
    if phase == 2:
        return b"".join(ph2.decode([file]))
    return b"".join(ph3.decode([file]))


def _with_line_feeds(text: bytes) -> bytes:
    return re.sub(rb"(?<!\r)\r+\n", b"\n", text).replace(b"\r", b"\n")


def has_long_run(ph1_file: bytes) -> bool:
    """Return whether phase 2 meets a run over 127, which the assignment leaves open."""
    body = ph1_file[header.SIZE :]
    if not re.search(rb"(?s)(.)\1{%d}" % tokens.MAX_RUN, body):
        return False  # A quick test: no byte is repeated often enough.
    runs = (list(run) for code, run in groupby(phase2.mtf_encode(body)) if code == 1)
    return any(len(run) > tokens.MAX_RUN for run in runs)


def beyond_the_course(ph1_file: bytes) -> list[str]:
    """Return each feature of a set that a program written from the handout need not handle."""
    body = ph1_file[header.SIZE :]
    found = []
    if b"\r" in ph1_file[: header.SIZE]:
        found.append(CR_IN_HEADER)
    if b"\r" in body:
        found.append("a CR, which Python reads as LF in a text file; save it with Unix line ends")
    if not body.isascii():
        found.append("a byte over 127, which the assignment rules out")
    if has_long_run(ph1_file):
        found.append(
            "a run over 127, which the assignment leaves open; a smaller --blocksize avoids it"
        )
    return found


def make(folder: Path, texts: list[Path], block_size: int) -> None:
    """Write a set for each text. If any text is refused, nothing is written."""
    contents: dict[Path, bytes] = {}
    for source in texts:
        text_path, *coded_paths = [folder / (source.stem + suffix) for suffix in SUFFIXES]
        text = source.read_bytes()
        try:
            if text_path in contents:
                raise ValueError(f"another text is also named {source.stem}")
            if text_path.exists() and text_path.read_bytes() != text:
                raise ValueError(f"{text_path} holds another text; remove it or rename this one")
            if any(would_overwrite(path, source) for path in coded_paths):
                raise ValueError("it would be replaced by its own set; rename it")
            ph1_file = b"".join(ph1.forward(strict.text([text]), block_size))
            ph2_file = b"".join(ph2.encode(strict.ph1([ph1_file], ".ph1 byte")))
        except ValueError as error:
            raise ValueError(f"{source}: {error}") from None
        ph3_file = b"".join(ph3.encode([ph2_file]))
        contents[text_path] = text
        contents.update(zip(coded_paths, (ph1_file, ph2_file, ph3_file)))

    os.makedirs(folder, exist_ok=True)
    for path, data in contents.items():
        if path.suffix != ".txt" or not path.exists():
            output.save(os.path.join(".", path), data)
        if path.suffix == ".ph1":
            for feature in beyond_the_course(data):
                command.say(f"warning: set {path.stem} has {feature}")


def would_overwrite(target: str | Path, source: Path) -> bool:
    """Return whether `target` is the same file as `source`, perhaps under another name."""
    if not os.path.exists(target):
        return False
    return output.same_file((str(target), os.stat(target)), (str(source), source.stat()))
