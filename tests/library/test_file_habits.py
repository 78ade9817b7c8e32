"""The table of file_habits.py on bz2 and on us, and what we do where bz2 loses data."""

import bz2
import errno
import io
import os
import subprocess
import sys
import threading

import file_habits as habits
import pytest
from support import ROOT, environment, needs, needs_package, noise, ok

every_text = pytest.mark.parametrize(
    "text",
    [
        pytest.param(text, id=name, marks=pytest.mark.slow if name == "large" else ())
        for name, text in habits.TEXTS.items()
    ],
)

# A kind of file whose next write raises each signal that has been put in `due`.
SIGNALLING = f"""{habits.KIND}
signal.signal(signal.SIGINT, signal.default_int_handler)
due = []
def write(self, data):
    while due:
        signal.raise_signal(due.pop())
    return io.FileIO.write(self, data)
signalling = kind(io.FileIO, write=write)
"""


@pytest.fixture
def program(tmp_path):
    """Runs a program, and returns what it printed."""

    def run(code, module="lib", text="b''", pure=False):
        code = habits.PRELUDE.format(module=module, text=text) + code
        env = environment(pure, PYTHONPATH=str(ROOT))
        # On purpose, some of these programs fork beside a thread, and some leave a file open.
        ignored = "-Wignore::DeprecationWarning:__main__", "-Wignore::ResourceWarning"
        line = [sys.executable, "-S", *ignored, "-c", code]
        return ok(subprocess.run(line, cwd=tmp_path, env=env, capture_output=True, timeout=120))

    return run


@pytest.mark.slow
@every_text
@pytest.mark.parametrize("name", habits.WRITERS)
def test_writing_keeps_what_bz2_keeps(kernel, program, tmp_path, name, text):
    for module, decompress in ("bz2", bz2.decompress), ("lib", kernel.decompress):
        program(habits.WRITERS[name], module, text)
        assert decompress((tmp_path / "o").read_bytes()) == eval(text), module
        (tmp_path / "o").unlink()


@every_text
@pytest.mark.parametrize("name", habits.WRITERS_BEYOND_BZ2)
def test_writing_keeps_more_than_bz2(kernel, program, tmp_path, name, text):
    program(habits.WRITERS_BEYOND_BZ2[name], "lib", text)
    assert kernel.decompress((tmp_path / "o").read_bytes()) == eval(text)


@pytest.mark.parametrize("coder", ["huffman", "adaptive"])
def test_pure_python_can_still_compress_as_python_ends(pure, program, tmp_path, coder):
    """atexit calls the latest function first, so this write comes after our exit hook."""
    code = f"""if True:
        atexit.register(lambda: f.write(b'ab' * 3000 + b'c'))
        f = m.open('o', 'wb', coder={coder!r})
    """
    program(code, pure=True)
    assert pure.decompress((tmp_path / "o").read_bytes()) == b"ab" * 3000 + b"c"


def test_exit_searches_the_heap_once_for_all_files(pure, program, tmp_path):
    code = """if True:
        searches = []
        def counted(search):
            return lambda *args: (searches.append(search), search(*args))[1]
        gc.get_objects, gc.get_referrers = counted(gc.get_objects), counted(gc.get_referrers)
        atexit.register(lambda: print(len(searches)))
        files = [io.TextIOWrapper(io.BufferedWriter(m.open(name, 'wb'))) for name in 'abc']
        for f in files:
            f.write(f.name)
        threading.Thread(target=lambda kept=files: time.sleep(999), daemon=True).start()
    """
    assert program(code) == b"1\n"
    for name in "abc":
        assert pure.decompress((tmp_path / name).read_bytes()) == name.encode()


def test_a_wrapper_that_refers_to_itself_costs_no_text(pure, program, tmp_path):
    code = """if True:
        Wrapper = type('Wrapper', (io.TextIOWrapper,), {'__slots__': ('itself',)})
        f, other = Wrapper(m.open('o', 'wb')), m.open('other', 'wb')
        f.itself = f
        f.write('text'); other.write(b'more')
        threading.Thread(target=lambda kept=(f, other): time.sleep(999), daemon=True).start()
    """
    program(code)
    assert pure.decompress((tmp_path / "o").read_bytes()) == b"text"
    assert pure.decompress((tmp_path / "other").read_bytes()) == b"more"


def test_a_wrapper_made_after_that_search_is_flushed_too(pure, program, tmp_path):
    code = """if True:
        kept = [io.BufferedWriter(m.open('o', 'wb'))]
        @atexit.register
        def wrap_late():
            kept.append(io.TextIOWrapper(kept[0]))
            kept[-1].write('late')
        other = m.open('other', 'wb')
        threading.Thread(target=lambda kept=kept: time.sleep(999), daemon=True).start()
    """
    program(code)
    assert pure.decompress((tmp_path / "o").read_bytes()) == b"late"


@pytest.mark.parametrize("name", habits.READERS)
def test_reading_takes_what_bz2_takes(program, name):
    for module in "bz2", "lib":
        assert program(habits.READERS[name] + "\nprint('read')", module, "b'hi' * 99") == b"read\n"


def outcome(module, path, mode, is_closed, probe):
    path.write_bytes(module.compress(b"one\ntwo\n"))
    with module.open(path, mode) as file:
        if is_closed:
            file.close()
        try:
            return eval(probe, {"f": file, "io": io})
        except ValueError:  # io.UnsupportedOperation is one.
            return ValueError
        except Exception as error:
            return type(error)


def test_methods_differ_from_bz2s_only_as_the_page_says(pure, tmp_path):
    differences = {
        (mode, is_closed, probe): ours
        for mode in ("rb", "wb", "rt", "wt")
        for is_closed in (False, True)
        for probe in habits.PROBES
        if (ours := outcome(pure, tmp_path / "o", mode, is_closed, probe))
        != outcome(bz2, tmp_path / "o", mode, is_closed, probe)
    }
    no_fileno = {(mode, False, "f.fileno() > 0"): ValueError for mode in ("rb", "wb", "rt", "wt")}
    no_peek = {("wb", closed, "f.peek(1)[:1]"): AttributeError for closed in (False, True)}
    closed_flush = {(mode, True, "f.flush()"): ValueError for mode in ("rb", "wb")}
    assert differences == {**no_fileno, **no_peek, **closed_flush, ("wt", False, "f.tell()"): 0}


def test_fsspec(pure, tmp_path):
    needs_package("fsspec")
    import fsspec.compression

    fsspec.compression.register_compression("ph3", pure.open, "ph3", force=True)
    with fsspec.filesystem("file").open(str(tmp_path / "o"), "wb", compression="ph3") as file:
        file.write(b"hello")
    assert pure.decompress((tmp_path / "o").read_bytes()) == b"hello"


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("seconds", [0.02, 0.2])
def test_ctrl_c_during_a_write_keeps_what_was_written(lib, program, tmp_path, mode, seconds):
    code = f"""if True:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        done = 0
        try:
            with m.open('o', {mode!r}, 1) as f:
                threading.Timer({seconds}, os.kill, [os.getpid(), signal.SIGINT]).start()
                while True:
                    line = '%99d\\n' % done
                    f.write(line if {mode!r} == 'wt' else line.encode())
                    done += 1
        except KeyboardInterrupt:
            print(done)
    """
    done = int(program(code, pure=not lib.kernel.IN_USE))
    lines = lib.decompress((tmp_path / "o").read_bytes()).splitlines()
    assert list(map(int, lines)) == list(range(len(lines))) and len(lines) - done in (0, 1)


@pytest.mark.parametrize("signals", [1, 2])
def test_only_a_second_ctrl_c_stops_a_write_midway(kernel, program, tmp_path, signals):
    code = f"""{SIGNALLING}if True:
        try:
            with m.open(signalling('o', 'wb'), 'wb', 1, jobs=1) as f:
                f.write(text)
                due += [signal.SIGINT] * {signals}
                while True:
                    f.write(text)
        except KeyboardInterrupt:
            print('interrupted')
    """
    assert program(code, text="os.urandom(1 << 19)") == b"interrupted\n"
    if signals == 1:
        text = kernel.decompress((tmp_path / "o").read_bytes())
        assert text and text == text[: 1 << 19] * (len(text) >> 19)
    else:
        with pytest.raises(ValueError, match="cut short"):
            kernel.decompress((tmp_path / "o").read_bytes())


@pytest.mark.parametrize(
    ("handler", "shown"),
    [
        ("print('handled')", b"handled\nOSError\n"),
        ("sys.exit(1)", b"SystemExit\n"),
        ("[][0]", b"IndexError\n"),
    ],
)
def test_a_held_signal_is_handled_though_the_write_fails(program, handler, shown):
    code = f"""{habits.KIND}\nif True:
        def write(self, data):
            signal.raise_signal(signal.SIGTERM)
            raise OSError('the disk is full')
        signal.signal(signal.SIGTERM, lambda *_: {handler})
        try:
            with m.open(kind(io.FileIO, write=write)('o', 'wb'), 'wb') as f:
                f.write(bytes(1 << 20))
        except BaseException as error:
            print(type(error).__name__)
    """
    assert program(code) == shown


def test_ctrl_c_during_a_flush_at_exit_repeats_no_text(pure, program, tmp_path):
    code = f"""{SIGNALLING}if True:
        @atexit.register
        def write_late():
            try:
                with f:
                    f.write(b'late'); due.append(signal.SIGINT); f.flush()
            except KeyboardInterrupt:
                print('interrupted')
        f = m.open(signalling('o', 'wb'), 'wb')
        f.write(b'early ')
    """
    assert program(code) == b"interrupted\n"
    assert pure.decompress((tmp_path / "o").read_bytes()) == b"early late"


@pytest.mark.slow
@pytest.mark.parametrize("goes_on", [False, True])
def test_a_forked_child_cannot_spoil_a_large_file(lib, program, tmp_path, goes_on):
    code = f"""if True:
        f = m.open(open('o', 'wb'), 'wb', 1, jobs=2)
        f.write(text)
        if child := os.fork():
            os.waitpid(child, 0)
            f.write(b'end')
        else:
            sys.unraisablehook = id  # From 3.13, Python reports that it cannot flush the buffer.
            try:
                f.write(text * {goes_on})
            except OSError as error:
                print(error)
    """
    text = "b'%99d' % 1 * 12_000"
    shown = program(code, text=text, pure=not lib.kernel.IN_USE)
    error = b"a forked process cannot go on with a file that its parent has begun\n"
    assert shown == (error if goes_on else b"")
    assert lib.decompress((tmp_path / "o").read_bytes()) == eval(text) + b"end"


@pytest.mark.parametrize(("ending", "more"), [("f.write(b'!')", b"!"), ("f.close()", b"")])
def test_a_forked_child_can_take_over_a_small_file(pure, program, tmp_path, ending, more):
    code = f"""if True:
        f = m.open('o', 'wb')
        f.write(b'banner')
        f.flush()
        if os.fork():
            os.wait()
            os._exit(0)
        {ending}
    """
    program(code)
    assert pure.decompress((tmp_path / "o").read_bytes()) == b"banner" + more


def test_a_forked_child_that_reads_on_does_not_hang(kernel, program, tmp_path):
    (tmp_path / "o").write_bytes(kernel.compress(noise(6 << 20), 3))
    code = """if True:
        f = m.open('o', jobs=2)
        f.read(10)
        if not os.fork():
            try:
                print(len(f.read()) + 10 == 6 << 20, flush=True)
            except OSError as error:
                print('forked process' in str(error), flush=True)
            os._exit(0)
        os.wait()
    """
    assert program(code) == b"True\n"


def test_a_daemon_thread_that_never_stops_writing(kernel, program, tmp_path):
    code = """if True:
        def work():
            f = m.open('o', 'wb', 1)
            while True:
                f.write(b'line\\n' * 1000)
        threading.Thread(target=work, daemon=True).start()
        while not (os.path.exists('o') and os.path.getsize('o')):
            time.sleep(0.01)
    """
    program(code)
    assert set(kernel.decompress((tmp_path / "o").read_bytes()).splitlines()) == {b"line"}


def test_a_thread_that_writes_between_any_two_lines_of_the_exit_hook(kernel, program, tmp_path):
    """Each line waits for the other thread's write, but briefly, as the lock may be blocking it."""
    code = """if True:
        from concurrent.futures import ThreadPoolExecutor, wait
        f, other, tasks = m.open('o', 'wb'), ThreadPoolExecutor(1), []
        def work(number):
            f.write(b'%d ' % number); f.flush()
        def trace(frame, event, argument):
            if frame.f_code.co_name in ('_find_layers', '<listcomp>'):
                return None  # They run a line for every object in the heap.
            if frame.f_code.co_filename.endswith(('file_objects.py', 'process_hooks.py')):
                tasks.append(other.submit(work, len(tasks)))
                wait(tasks, timeout=0.005)
                return trace
        sys.settrace(trace); atexit._run_exitfuncs(); sys.settrace(None)
        wait(tasks); f.close(); print(len(tasks))
    """
    count = int(program(code))
    numbers = kernel.decompress((tmp_path / "o").read_bytes()).split()
    assert count > 10 and list(map(int, numbers)) == list(range(count))


@pytest.mark.parametrize("size", [5, 1 << 18, 3 << 20])
def test_a_full_disk_keeps_its_errno(kernel, size):
    needs(os.path.exists("/dev/full"), "there is no /dev/full")
    with pytest.raises(OSError) as raised, kernel.open("/dev/full", "wb") as file:
        file.write(bytes(size))
    assert raised.value.errno == errno.ENOSPC


def test_an_alarm_ends_a_write_to_a_stalled_pipe(kernel, program):
    code = """if True:
        signal.signal(signal.SIGALRM, lambda *_: (print('timed out', flush=True), os._exit(0)))
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        reading, writing = os.pipe()
        with m.open(open(writing, 'wb'), 'wb') as f:
            f.write(os.urandom(300_000))
    """
    assert program(code) == b"timed out\n"


def test_no_second_byte_order_mark_on_the_callers_file(pure, tmp_path):
    for letter in "ab":
        with open(tmp_path / "o", "ab") as under, pure.open(under, "wt", encoding="utf-16") as file:
            file.write(letter)
    assert pure.decompress((tmp_path / "o").read_bytes()) == "ab".encode("utf-16")


def test_a_non_blocking_file_is_an_error_and_not_a_success(kernel):
    reading, writing = os.pipe()
    os.set_blocking(reading, False), os.set_blocking(writing, False)
    with open(reading, "rb", 0) as source, open(writing, "wb", 0) as target:
        with pytest.raises(BlockingIOError), kernel.open(source) as file:
            file.read()
        with pytest.raises(BlockingIOError), kernel.open(target, "wb") as file:
            file.write(noise(1 << 21))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig", "utf-16-le", "utf-8"])
def test_byte_order_marks_are_those_of_the_built_in_open(pure, tmp_path, encoding):
    for steps in [("w", "é")], [("x", "é"), ("a", "b")], [("a", "é")], [("w", ""), ("a", "b")]:
        for name, opener in ("ours", pure.open), ("theirs", open):
            (tmp_path / name).unlink(missing_ok=True)
            for way, text in steps:
                with opener(tmp_path / name, way + "t", encoding=encoding) as file:
                    file.writelines(text)
        ours = pure.decompress((tmp_path / "ours").read_bytes())
        assert ours == (tmp_path / "theirs").read_bytes(), steps


def test_threads_can_share_a_file(kernel):
    target = io.BytesIO()
    with kernel.open(target, "wb", 1) as file:
        lines = [[b"%999d\n" % number] * 900 for number in range(3)]
        threads = [threading.Thread(target=file.writelines, args=[some]) for some in lines]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    found = kernel.decompress(target.getvalue()).splitlines(keepends=True)
    assert sorted(found) == [line for some in lines for line in some]
