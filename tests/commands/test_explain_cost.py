"""--explain works out no more than the rows that it shows need."""

import tracemalloc
from itertools import islice

from lib import dpql_writer
from lib._explain import trace


def test_the_first_rows_of_a_trace_need_no_list_of_the_program():
    program = "iro" * 100_000
    tracemalloc.start()
    try:
        rows = list(islice(trace.lines(program, 0), 23))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert rows[-1].split()[:2] == ["1:22", "i"]
    assert peak < len(program)


def test_the_program_is_written_once(monkeypatch, tmp_path, capfd):
    import diropql

    calls, write = [], dpql_writer.write
    (tmp_path / "a").write_bytes(b"Hi")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["diropql", "--write", "--explain", "--infile", "a"])
    monkeypatch.setattr(dpql_writer, "write", lambda *args: (calls.append(args), write(*args))[1])
    assert diropql.main() == 0
    assert "i x72" in capfd.readouterr().out and len(calls) == 1
