"""Makes what students hand in: small programs, archives and git repositories."""

import io
import os
import subprocess
import sys
import tarfile
import zipfile
from datetime import datetime

from support import ROOT, TESTDATA

DUE = "2017-07-13T23:55-07:00"
EARLY, IN_TIME, LATE = "2017-06-01T12:00-07:00", "2017-07-13T23:54-07:00", "2017-07-13T23:56-07:00"

# Of a set's two cases, RIGHT passes both, HALF one, and WRONG neither. COPIER knows only t01.
_SOLUTION = f'"{sys.executable}" -ES "{ROOT}/bench/student.py"'
RIGHT = f'#!/bin/sh\n# --encode or --decode\n{_SOLUTION} "$@"\n'.encode()
HALF = RIGHT.replace(b'\n"', b'\n[ "$1" = --encode ] && "')
WRONG = b"#!/bin/sh\nexit 1\n"
COPIER = f'cp "{TESTDATA}/t01.${{5##*.}}" "$5"\n'.encode()
RIGHT_C = f"""
int execl(const char *, const char *, ...);
int main(int argc, char **argv) {{
    char *python = "{sys.executable}", *script = "{ROOT}/bench/student.py";
    return execl(python, python, "-ES", script, argv[1], "", argv[3], "", argv[5], (char *)0);
}}
""".encode()
HALF_C = RIGHT_C.replace(b"argv[1]", b'"--encode"')
WRONG_C = b"int main(void) { return 1; }\n"
MAKEFILE = b"phase2: phase2.o\n\tgcc -o $@ $^\n"


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            entry = zipfile.ZipInfo(name, (2017, 7, 1, 0, 0, 0))
            if isinstance(contents, str):
                entry.external_attr = 0o120777 << 16
            archive.writestr(entry, contents)
    return data.getvalue()


def tarred(files, mode="w:gz"):
    """Here and in the other functions, a string in place of a file's bytes makes it a link."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=mode) as archive:
        for name, contents in files.items():
            entry = tarfile.TarInfo(name)
            if isinstance(contents, str):
                entry.type, entry.linkname, contents = tarfile.SYMTYPE, contents, b""
            entry.size = len(contents)
            archive.addfile(entry, io.BytesIO(contents))
    return data.getvalue()


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, contents in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(contents, str):
            (folder / name).symlink_to(contents)
        else:
            (folder / name).write_bytes(contents)


def git(folder, *words, given=None):
    env = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    line = ["git", "-C", folder, *words]
    return subprocess.run(line, input=given, env=env, capture_output=True, check=True).stdout


def repository(path, *commits):
    """Make a repository, which is bare if its name ends in .git.

    A commit is a date, all its files, and perhaps a branch other than main. None in place of a
    file's bytes makes it a submodule.
    """
    path.mkdir(parents=True)
    is_bare = path.suffix == ".git"
    git(path, "init", "--template=", "--initial-branch=main", *["--bare"] * is_bare)
    stream = b""
    for date, files, *branch in commits:
        seconds = int(datetime.fromisoformat(date).timestamp())
        stream += f"commit refs/heads/{[*branch, 'main'][0]}\n".encode()
        stream += f"committer s <s> {seconds} -0700\ndata 0\ndeleteall\n".encode()
        for name, contents in files.items():
            if contents is None:
                stream += f"M 160000 {'1' * 40} {name}\n".encode()
                continue
            mode, data = (
                (120000, contents.encode()) if isinstance(contents, str) else (644, contents)
            )
            stream += f"M {mode} inline {name}\ndata {len(data)}\n".encode() + data + b"\n"
    git(path, "fast-import", given=stream)
    if not is_bare and any(len(commit) == 2 for commit in commits):
        git(path, "reset", "--hard")
