"""phasezip.open, with the clients that people use on bz2.open."""

import bz2
import csv
import inspect
import io
import os
import pickle
import random
import re
import shutil
import subprocess
import sys
import tarfile
import threading

import pytest
from support import ROOT, environment, golden, needs_package, noise, ok, prose

TEXT = golden("t09.txt")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.ph3"


def test_a_closed_file_has_the_bytes_of_compress(lib, path):
    with lib.open(path, "w", block_size=20) as file:
        assert [file.write(TEXT[:7]), file.tell()] == [7, 7]
        file.flush()
        file.writelines([bytearray(TEXT[7:30]), memoryview(TEXT)[30:]])
    assert file.closed and path.read_bytes() == golden("t09.ph3")
    lib.open(path, "wb", 1, coder="adaptive").close()
    assert path.read_bytes() == lib.compress(b"", 1)


def test_it_streams_both_ways(kernel):
    """However slow two workers are, their queues and the buffers hold under 5 MiB of this."""
    data, target = noise(8 << 20), io.BytesIO()
    with kernel.open(target, "wb", 1, jobs=2) as file:
        shutil.copyfileobj(io.BytesIO(data), file)
        assert target.tell() > 3 << 20
    assert target.getvalue() == kernel.compress(data, block_size=1 << 17)
    source, threads = io.BytesIO(target.getvalue() * 9), threading.active_count()
    with kernel.open(source, jobs=2) as file:
        assert file.read(5) == data[:5] and source.tell() < 12 << 20
    assert threading.active_count() == threads and not source.closed


def test_modes(pure, path):
    with pure.open(str(path), "xt", encoding="latin-1", newline="\r\n") as file:
        file.write("é\n")
    with pytest.raises(FileExistsError):
        pure.open(path, "x")
    with pure.open(os.fsencode(path), "ab") as file:
        file.write(b"more\n")
    with pure.open(path, "rt", encoding="ascii", errors="replace") as file:
        assert list(file) == ["\ufffd\n", "more\n"]
    before = path.read_bytes()
    for wrong in (
        {"mode": "wbt"},
        {"mode": "w+"},
        {"encoding": "utf-8"},
        {"compresslevel": 0},
        {"block_size": 0},
        {"coder": "x"},
        {"jobs": 0},
        {"mode": "wt", "newline": "x"},
        {"compresslevel": 1, "block_size": 9},
    ):
        with pytest.raises(ValueError):
            pure.open(path, **{"mode": "w", **wrong})
    assert path.read_bytes() == before
    with pytest.raises(TypeError):
        pure.open(3)


def test_reading_and_seeking_agree_with_bz2(kernel):
    data, pick = prose(700_000).replace(b".", b"\n"), random.Random(1)
    source = io.BytesIO(b"before" + kernel.compress(data, 1))
    source.seek(6)
    with kernel.open(source) as ours, bz2.open(io.BytesIO(bz2.compress(data, 1))) as theirs:
        for _ in range(60):
            size = pick.choice([0, 1, 100, 300_000, 10**6])
            name, *args = pick.choice(
                [
                    ["read", size],
                    ["readline"],
                    ["seek", size],
                    ["seek", -size, 2],
                    ["seek", size, 1],
                    ["read"],
                ]
            )
            assert getattr(ours, name)(*args) == getattr(theirs, name)(*args)
            assert ours.tell() == theirs.tell()
        ours.seek(3)
        assert ours.readinto(buffer := bytearray(4)) == 4 and buffer == data[3:7]


@pytest.mark.parametrize("data", [b"", golden("t09.ph3")[:-1], golden("t09.ph3") * 2], ids=len)
def test_a_failed_read_fails_again(pure, data):
    with pure.open(io.BytesIO(data), max_size=len(TEXT)) as file:
        for read in file.read, lambda: file.read(1), file.readline, lambda: file.seek(0, 2):
            with pytest.raises(ValueError):
                read()


def test_a_failed_write_leaves_no_file_that_looks_whole(kernel):
    target = io.BytesIO()
    file = kernel.open(target, "w", 1)
    file.write(noise(1 << 19))
    target.write = lambda _: open("/").read()  # noqa: SIM115
    with pytest.raises(IsADirectoryError):
        file.write(noise(3 << 20))
    del target.write
    with pytest.raises(OSError, match="earlier write"):
        file.close()
    with pytest.raises(ValueError, match="cut short"):
        kernel.decompress(target.getvalue())


def test_a_pipe_is_read_as_it_arrives(pure):
    reading, writing = os.pipe()
    os.write(writing, golden("t01.ph3"))
    with open(reading, "rb") as pipe, pure.open(pipe) as file:
        assert file.readline() == b"palatal\n" and not file.seekable()
    os.close(writing)


def test_tarfile_csv_and_pickle(kernel, path, tmp_path):
    with kernel.open(path, "wb") as file, tarfile.open(fileobj=file, mode="w") as archive:
        archive.add(ROOT / "testdata/beyond", "sets")
    with kernel.open(path) as file, tarfile.open(fileobj=file) as archive:
        for name in "t20.txt", "t06.ph2":
            assert archive.extractfile(f"sets/{name}").read() == golden(f"beyond/{name}")
    rows = [["naïve", "a,\r\nb"], ["1", ""]]
    with kernel.open(path, "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    with kernel.open(path, "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == rows
    with kernel.open(path, "wb") as file:
        for value in rows, bytearray(1 << 20):
            pickle.dump(value, file, 5)
    with kernel.open(path) as file:
        assert [pickle.load(file), pickle.load(file)] == [rows, bytearray(1 << 20)]


@pytest.mark.parametrize("ending", ["pass", "del file"])
def test_a_file_that_is_never_closed_is_still_whole(pure, path, ending):
    code = (
        f"import lib; file = lib.open({str(path)!r}, 'wt'); file.write('text' * 50_000); {ending}"
    )
    ok(subprocess.run([sys.executable, "-S", "-c", code], cwd=ROOT, capture_output=True))
    assert pure.decompress(path.read_bytes()) == b"text" * 50_000


def test_levels_are_those_of_phz(pure, run):
    for level in range(1, 10):
        assert pure.compress(b"", level) == ok(run("phz", f"-{level}"))


def test_the_streams_are_generators(pure):
    for function in (
        pure.compress_stream,
        pure.decompress_stream,
        pure.ph1.backward,
        pure.ph3.encode,
    ):
        assert inspect.isgenerator(function([]))


def test_text_may_be_bytes(pure):
    assert pure.dpql.run(b"iiio") == b"\3"
    assert pure.dpqlz.unpack(pure.dpqlz.pack(b"iiio").encode()) == "iiio"


@pytest.mark.parametrize(
    "name",
    [
        "compress",
        "decompress",
        "dpql.run",
        "dpqlz.pack",
        "dpqlz.unpack",
        "dpql_writer.write",
        "rabbit.encode",
        "rabbit.decode",
        "golomb.decode",
        "assignment.mtf_encode",
    ],
)
def test_a_wrong_type_is_a_type_error(pure, name):
    wants_text = name.startswith(("dpql.", "dpqlz.", "assignment."))
    for wrong in [3.5, None] + ["some text"] * (not wants_text):
        with pytest.raises(TypeError):
            eval(f"pure.{name}", {"pure": pure})(wrong)


def examples(tmp_path):
    """Return the Python of the docs, and an environment in which the clone is `phasezip`."""
    (tmp_path / "phasezip").symlink_to(ROOT / "lib")
    page = (ROOT / "docs/python.md").read_text("utf-8")
    return re.findall(r"(?s)```python\n(.*?)```", page), environment(PYTHONPATH=str(tmp_path))


@pytest.mark.slow
def test_the_docs_examples_and_dask_on_a_cluster(pure, tmp_path):
    needs_package("distributed")
    blocks, env = examples(tmp_path)
    (tmp_path / "logs").mkdir()
    for number in range(4):
        (tmp_path / f"logs/{number}.ph3").write_bytes(pure.compress(b"fine\nerror %d\n" % number))
    numbered = [b"%d\n" % number for number in range(30_000)]
    large = pure.compress(b"".join(numbered), block_size=9000, independent=True)
    (tmp_path / "large.ph3").write_bytes(large)
    cluster = """if True:
        from dask.distributed import Client
        quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        with Client(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1",
                    dashboard_address=None, worker_dashboard_address="127.0.0.1:0",
                    scheduler_kwargs=quiet, local_directory=".") as client:
            copy_errors(client, "logs", "errors")
            lines = lines_of(os.path.abspath("large.ph3"), 3000)
            assert lines.npartitions > 5 and lines.map(int).compute() == list(range(30_000))
            print(len(set(client.run(os.getpid).values()) - {os.getpid()}))
    """
    code = "\n".join([*blocks, cluster])
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, timeout=170
    )
    assert result.stdout == b"2\n", result.stderr.decode()
    found = [
        pure.decompress(one.read_bytes()).strip() for one in sorted((tmp_path / "errors").iterdir())
    ]
    assert found == [b"error %d" % number for number in range(4)]
