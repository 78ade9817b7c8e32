"""Finds the folder that holds the program in a student's work, and whatever else could be meant.

Only the program's own name, or --folder, can make a folder the one. A likeness of any other kind
never gives a mark or takes one away: it is a reason to hold the row.
"""

from __future__ import annotations

import os
import re
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from ..running import folders, sources
from . import archives
from .work import WHICH, Hold

_LIBRARIES = ("node_modules", "site-packages")  # Folders of other people's code.
_READ_BY_MAKE = ("GNUmakefile", "makefile", "Makefile")
_READ = 1 << 20  # Bytes of a source file that are looked at.

Search = NamedTuple(
    "Search",
    [
        ("program", str),  # As sources.program_of() gives it.
        ("build", "str | None"),
        ("folders", list[str]),  # The patterns of --folder.
        ("phase", int),
    ],
)

Found = NamedTuple(
    "Found",
    [
        ("folder", "Path | None"),  # To run in.
        ("is_certain", bool),  # Whether the program is known to be there.
        ("hold", "Hold | None"),
        ("versions", list[str]),  # The other files that could be meant.
        ("traces", list[str]),  # If the program was not found, all that is at all like it.
    ],
)


def find(top: Path, search: Search) -> Found:
    """Return where the program is in the copy of a student's work."""
    files = own_files(top)
    allowed = _matching(top, search.folders) if search.folders else None
    places = _places(top, files, search, allowed)
    if len(places) > 1:
        listed = " and ".join(label(place, top) for place in places)
        hold = Hold(f"ambiguous: there is a program in each of {listed}", WHICH)
        return Found(None, False, hold, [], [])
    if places:
        return Found(places[0], True, None, _versions(top, files, places[0], search), [])

    # The command may work all the same, as `gcc -o phase2 *.c` does with a main.c.
    code = [path for path in files if path.suffix.lower() in _suffixes(search)]
    candidates = [_likeliest(top, code, search)] if allowed is None else allowed
    with_code = [one for one in candidates if any(path.is_relative_to(one) for path in code)]
    candidates = with_code or candidates
    folder = candidates[0] if len(candidates) == 1 else None
    is_certain = bool(allowed and folder and with_code and _is_compiled(search))
    versions = _versions(top, files, folder, search)
    traces = [path for path in files if _is_trace(path, candidates, search)]
    return Found(folder, is_certain, None, versions, [label(path, top) for path in traces])


def _likeliest(top: Path, code: list[Path], search: Search) -> Path:
    """Return the only folder that has code to compile, or else the top of the work."""
    taken = {path.parent for path in code if _is_of_another_phase(path, search)}
    places = {path.parent for path in code} - taken
    is_plain = len(places) == 1 and _is_compiled(search)
    return _above_named(places.pop() if is_plain else folders.wrappers(top)[-1], top, search)


def _above_named(folder: Path, top: Path, search: Search) -> Path:
    """Go up out of the folders that the build names, as `gcc src/*.c` does not run in src."""
    words = sources.words_of(search.build or "")
    named = {part for word in words for part in word.split("/")[:-1]}
    named |= {word for before, word in zip(words, words[1:]) if before in ("cd", "-C")}
    while folder != top and folder.name in named:
        folder = folder.parent
    return folder


def own_files(top: Path) -> list[Path]:
    """Return the files under a folder, but for hidden ones and installed libraries."""
    files, waiting = [], [top]
    while waiting:
        for path in folders.visible(waiting.pop()):
            if os.path.isfile(path):
                files.append(path)
            elif path.is_dir() and not path.is_symlink() and path.name not in _LIBRARIES:
                waiting.append(path)
    return sorted(files, key=lambda path: (len(path.parts), path))


def label(path: Path, top: Path) -> str:
    """Return the name of a file or a folder within the work."""
    return path.relative_to(top).as_posix() + ("/" if path.is_dir() else "")


def is_named_alike(name: str, search: Search) -> bool:
    """Return whether a file's name holds the program's, as "Phase_2 (1).py" does."""
    stem = sources.letters(PurePosixPath(search.program).stem)
    return bool(stem) and stem in sources.letters(PurePosixPath(name).name)


def could_be_meant(name: str, search: Search) -> bool:
    """Return whether a file of this name could be a version of the program."""
    lower = PurePosixPath(name).name.lower()
    is_same_kind = PurePosixPath(lower.removesuffix(".txt")).suffix in _suffixes(search)
    return is_same_kind and is_named_alike(name, search) and not _is_a_test(lower)


def _is_a_test(name: str) -> bool:
    return bool(re.search(r"(?<![a-z])test", name.lower()))  # But "latest" is no test.


def _is_compiled(search: Search) -> bool:
    return search.build is not None and PurePosixPath(search.program).suffix in ("", ".exe", ".jar")


def _suffixes(search: Search) -> tuple[str, ...]:
    """Return the suffixes that the program's source may have."""
    if _is_compiled(search):
        return sources.COMPILED_LANGUAGES
    suffix = PurePosixPath(search.program).suffix.lower()
    return (suffix,) if suffix else sources.IMPLIED


def _matching(top: Path, patterns: list[str]) -> list[Path]:
    """Return the folders that --folder names, counting from the top or from inside a wrapper."""
    roots = folders.wrappers(top)
    # An archive was unpacked into a folder of its own name.
    unpacked = [path for path in folders.visible(roots[-1]) if archives.has_suffix(path.name)]
    roots += [inner for path in unpacked if path.is_dir() for inner in folders.wrappers(path)]
    found = []
    for pattern in patterns:
        matches = roots
        for part in PurePosixPath(pattern).parts:
            inside = [path for match in matches for path in folders.visible(match)]
            matches = [path for path in inside if path.is_dir() and fnmatchcase(path.name, part)]
        found += [path for path in matches if path.resolve().is_relative_to(top)]
    return sorted({path.resolve() for path in found})


def _places(top: Path, files: list[Path], search: Search, allowed: list[Path] | None) -> list[Path]:
    """Return the folders to run the program in, without copies, or those inside another."""
    named = {place for path in files if (place := _place_of(path, top, search))}
    if allowed is not None:
        named &= set(allowed)
    distinct: list[Path] = []
    for place in sorted(named):
        is_inner = bool(named.intersection(place.parents))
        if not is_inner and not any(_have_same_code(place, other) for other in distinct):
            distinct.append(place)
    return distinct


def _place_of(path: Path, top: Path, search: Search) -> Path | None:
    """Return the folder to run in, if this file is the program or is named as its source."""
    if not search.program:
        return None
    program = PurePosixPath(search.program)
    for suffix in ("",) if program.suffix else sources.IMPLIED:
        parts = PurePosixPath(search.program + suffix).parts
        is_it = path.relative_to(top).parts[-len(parts) :] == parts
        if is_it and not (search.build and (suffix or sources.is_binary(path))):
            return path.parents[len(parts) - 1]
    if search.build is None:
        return None
    is_its_source = path.stem == program.stem and path.suffix in sources.COMPILED_LANGUAGES
    if not (is_its_source and _is_compiled(search)) and not _is_its_makefile(path, search):
        return None
    return _above_named(path.parent, top, search)


def _is_its_makefile(path: Path, search: Search) -> bool:
    if path.name.lower() not in sources.MAKEFILES or "make" not in (search.build or ""):
        return False
    name = re.escape(PurePosixPath(search.program).name)
    return bool(search.program and re.search(rf"\b{name}(?![\w.])", text_of(path)))


def _have_same_code(one: Path, other: Path) -> bool:
    def code(folder: Path) -> dict[str, str]:
        paths = [path for path in own_files(folder) if not sources.is_binary(path)]
        paths = [path for path in paths if sources.is_source(path.name) or not path.suffix]
        return {label(path, folder): text_of(path) for path in paths}

    return code(one) == code(other) != {}


def _versions(top: Path, files: list[Path], folder: Path | None, search: Search) -> list[str]:
    """Return the files that could be meant in place of those that run in `folder`."""
    inside = [path for path in files if folder and path.is_relative_to(folder)]
    graded = [path for path in inside if _place_of(path, top, search) == folder]
    if _is_compiled(search) and all(path.name.lower() in sources.MAKEFILES for path in graded):
        # Its source is further down, as in src/phase2.c.
        below = [path for path in inside if path.suffix and _place_of(path, top, search)]
        graded += below[:1]
    texts = [text_of(path) for path in graded]

    def is_version(path: Path) -> bool:
        if could_be_meant(path.name, search) or _is_its_makefile(path, search):
            return True
        # Under another name it must have the program's flags, and not be one of its parts.
        is_imported = any(re.search(rf"\b{re.escape(path.stem)}\b", text) for text in texts)
        if path in inside and (_is_compiled(search) or is_imported):
            return False
        is_other = _is_a_test(path.name) or _is_of_another_phase(path, search)
        return not is_other and _has_the_flags(path, search)

    def is_copy(path: Path) -> bool:
        if folder is None or text_of(path) not in texts:
            return False
        if path.parent == folder:
            return not _is_compiled(search)  # A build may compile both, and fail for that.
        return _have_same_code(path.parent, folder)

    likely = [
        path
        for path in files
        if path.suffix.lower() in _suffixes(search)
        or could_be_meant(path.name, search)
        or path.name.lower() in sources.MAKEFILES
    ]
    others = [path for path in likely if path not in graded and not sources.is_binary(path)]
    versions = [path for path in others if is_version(path) and not is_copy(path)]
    versions += [path for path in _unused_makefiles(files, folder, search) if path not in versions]
    return [label(path, top) for path in versions]


def _unused_makefiles(files: list[Path], folder: Path | None, search: Search) -> list[Path]:
    """If make would find no makefile, return those that are misnamed, or just above or below."""
    if folder is None or "make" not in (search.build or ""):
        return []
    alike = [path for path in files if "makefile" in sources.letters(path.name)]
    if any(path.parent == folder and path.name in _READ_BY_MAKE for path in alike):
        return []
    return [path for path in alike if folder in path.parents or path.parent in folder.parents]


def _is_trace(path: Path, candidates: list[Path], search: Search) -> bool:
    """Return whether a file could be an attempt at the assignment, under any name."""
    is_source = sources.is_source(path.name)
    if search.folders:
        if is_source and any(path.is_relative_to(folder) for folder in candidates):
            return True
        if _is_in_another_language(path, search):
            return False  # The course sets each phase twice, in Python and in C.
    elif is_source and path.parent in candidates and not _is_of_another_phase(path, search):
        return True
    if is_named_alike(path.name, search):
        return True
    return (is_source or path.suffix in ("", ".txt")) and _has_the_flags(path, search)


def _is_in_another_language(path: Path, search: Search) -> bool:
    if _is_compiled(search):
        return path.suffix in sources.SCRIPTS and path.suffix not in _suffixes(search)
    is_for_a_compiler = path.suffix in (*sources.COMPILED_LANGUAGES, ".h", ".o")
    is_for_a_compiler |= path.name.lower() in sources.MAKEFILES or sources.is_binary(path)
    return is_for_a_compiler and search.program.endswith(sources.SCRIPTS)


def _is_of_another_phase(path: Path, search: Search) -> bool:
    match = re.search(r"phase([123])", sources.letters(path.name))
    return match is not None and int(match[1]) != search.phase


def _has_the_flags(path: Path, search: Search) -> bool:
    """Return whether a file holds the phase's first flag, as argparse or getopt_long wants it."""
    word, text = "forward" if search.phase == 1 else "encode", text_of(path)
    return f"--{word}" in text or f'"{word}"' in text


def text_of(path: Path) -> str:
    """Return the start of a file, or nothing if it cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(_READ).decode("latin-1")
    return ""
