"""What the tests share: places, ways to run the scripts, and awkward inputs."""

import importlib.util
import json
import os
import pty
import random
import subprocess
import sys
import time
import tty
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
HELPERS = ROOT / "tests" / "helpers"
TESTDATA = ROOT / "testdata"
SETS = [f"t{number:02}" for number in range(1, 21)]
BEYOND = [f"beyond/t{number:02}" for number in (3, 6, 7, 8, 10, 13, 15, 16, 17, 18, 19, 20)]
SCRIPTS = ["phase1", "phase2", "phase3", "phz", "gizmo", "wrc", "diropql", "grade"]


def needs(condition, why):
    """Skip a test that cannot run here. CI must be able to run them all."""
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(why)


def needs_package(name):
    needs(importlib.util.find_spec(name), f"{name} is not installed")


def shared(name):
    path = ROOT.parent / "shared" / name
    needs(path.exists(), f"../shared/{name} is absent; it is other people's data")
    return path


def vectors(kind):
    return json.loads(shared("vectors.json").read_text())[kind]


def golden(name):
    return (TESTDATA / name).read_bytes()


def command(script, *args):
    """-S leaves out every installed package, as in a bare clone."""
    return [sys.executable, "-S", str(ROOT / f"{script}.py"), *map(os.fsdecode, map(_word, args))]


def _word(arg):
    return str(arg) if isinstance(arg, int) else arg


def environment(pure=False, **more):
    unset = ("PYTHONUNBUFFERED", "NO_COLOR", "LINES", "COLUMNS")
    kept = {name: value for name, value in os.environ.items() if name not in unset}
    return {**kept, "PHASEZIP_PURE": str(int(pure)), "TERM": "xterm", **more}


def run_script(script, *args, data=b"", pure=False, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300, **options}
    if "stdin" not in options:
        options["input"] = data
    return subprocess.run(command(script, *args), env=environment(pure), **options)


def start(script, *args, pure=False, **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    options = {**pipes, "bufsize": 0, "env": environment(pure), **options}
    return subprocess.Popen(command(script, *args), **options)


def on_terminal(script, *args, streams=("stdout",), feed=lambda stdin, shown: None, **options):
    """Return the exit status, what the terminal showed, and standard error if that is not it."""
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    shown = bytearray()

    def read_more():
        with suppress(OSError):
            shown.extend(chunk := os.read(ours, 1 << 16))
            return chunk

    def wait_to_see(text):
        while text not in shown:
            assert read_more(), shown

    with start(script, *args, **dict.fromkeys(streams, theirs), **options) as process:
        os.close(theirs)
        feed(process.stdin, wait_to_see)
        if process.stdin:
            process.stdin.close()
        while read_more():
            pass
        os.close(ours)
        return process.wait(), bytes(shown), process.stderr.read() if process.stderr else b""


def ok(result):
    """Return the output of a command that succeeded in silence."""
    assert (result.returncode, result.stderr) == (0, b"")
    return result.stdout


def refused(result, *phrases, status=1):
    """Check for one line that names the command and holds the phrases."""
    message = result.stderr.decode()
    assert result.returncode == status, message
    assert message.endswith("\n") and message[:-1].isprintable(), message
    assert message.split(".py: ")[0] in SCRIPTS, message
    for phrase in phrases:
        assert phrase in message


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def group_is_alive(group):
    """Zombies do not count: in a container, nobody may be there to reap them."""
    table = subprocess.run(["ps", "-A", "-o", "pgid=,stat="], capture_output=True, text=True).stdout
    rows = map(str.split, table.splitlines())
    return sum(int(pgid) == group and not state.startswith("Z") for pgid, state in rows)


def whole(stream):
    return b"".join(stream)


def cut_up(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


def prose(size, seed=1):
    words = golden("t20.txt").split()
    return b" ".join(random.Random(seed).choices(words, k=size // 2))[:size]


def fibonacci(size):
    shorter, word = b"a", b"ab"
    while len(word) < size:
        shorter, word = word, word + shorter
    return word[:size]


def mutants(data, keep=0):
    """Yield seeded damage to all but the first `keep` bytes."""
    pick = random.Random(len(data))
    for _ in range(150):
        mutant = bytearray(data)
        for _ in range(pick.choice([1, 1, 2, 5])):
            reach = pick.choice([len(mutant), min(len(mutant), keep + 120)])  # Tables come first.
            at = pick.randint(keep, reach)
            flipped = bytes(byte ^ 1 << pick.randrange(8) for byte in mutant[at : at + 1])
            new = pick.choice(
                [flipped, flipped, pick.randbytes(1), b"", b"\x80", b"\3", b"\xff\xff"]
            )
            mutant[at : at + pick.choice([1, 1, 1, 0, len(mutant)])] = new
        yield bytes(mutant)
