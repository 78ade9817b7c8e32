"""Ways to open, wrap, drop, close and leave a file, as programs that take any module like bz2.

Each is run in a folder of its own, with the module as `m`. A writing program must leave `text` in
the file `o`. A probe prints what it finds.
"""

PRELUDE = """\
import atexit, gc, io, os, signal, sys, tarfile, threading, time
import {module} as m
text = {text}
"""
TEXTS = {"small": "b'hello'", "large": "b''.join(b'%d\\n' % n for n in range(150_000))"}

# A class statement is not allowed here, so these make their types by hand.
KIND = "kind = lambda base, **methods: type('Kind', (base,), methods)\n"

WRITERS = {
    "with": "with m.open('o', 'wb') as f: f.write(text)",
    "with, on a file that only it holds": (
        "gc.disable()\n"
        "with m.open(open('o', 'wb'), 'wb') as f: f.write(text)\n"
        "assert m.decompress(open('o', 'rb').read()) == text"
    ),
    "closing lets go of the caller's file": (
        "import weakref; gc.disable(); under = open('o', 'wb'); alive = weakref.ref(under)\n"
        "f = m.open(under, 'wb'); del under; f.write(text); f.close(); assert not alive()"
    ),
    "held only by its write method": ("write = m.open('o', 'wb').write; gc.collect(); write(text)"),
    "closed twice": "f = m.open('o', 'wb'); f.write(text); f.close(); f.close()",
    "dropped": (
        "gc.disable(); m.open('o', 'wb').write(text)\n"
        "assert m.decompress(open('o', 'rb').read()) == text"
    ),
    "dropped, with the caller's file": (
        "gc.disable(); m.open(open('o', 'wb'), 'wb').write(text)\n"
        "assert m.decompress(open('o', 'rb').read()) == text"
    ),
    "dropped in a cycle": (
        "cycle = [m.open('o', 'wb')]; cycle.append(cycle); cycle[0].write(text)\n"
        "del cycle; gc.collect(); assert m.decompress(open('o', 'rb').read()) == text"
    ),
    "dropped as text": (
        "gc.disable(); m.open('o', 'wt').write(text.decode())\n"
        "assert m.decompress(open('o', 'rb').read()) == text"
    ),
    "left open": "f = m.open('o', 'wb'); f.write(text)",
    "left open as text": "f = m.open('o', 'wt'); f.write(text.decode())",
    "left open on the caller's file": "f = m.open(open('o', 'wb'), 'wb'); f.write(text)",
    "left open by sys.exit": "f = m.open('o', 'wb'); f.write(text); sys.exit()",
    "left open under a text wrapper": (
        "f = io.TextIOWrapper(m.open('o', 'wb'))\n"
        "f.write(text[:-3].decode()); f.write(text[-3:].decode())"
    ),
    "left open under a text wrapper, beside a function": (
        "def function(): pass\nf = io.TextIOWrapper(m.open('o', 'wb')); f.write(text.decode())"
    ),
    "left open under a large buffer": (
        "f = io.BufferedWriter(m.open('o', 'wb'), 1 << 24); f.write(text)"
    ),
    "left as standard output": "sys.stdout = m.open('o', 'wt'); print(text.decode(), end='')",
    "written by an earlier atexit function": (
        "atexit.register(lambda: f.write(text[2:]))\nf = m.open('o', 'wb'); f.write(text[:2])"
    ),
    "closed by an earlier atexit function": (
        "atexit.register(lambda: (f.write(text[2:].decode()), f.close()))\n"
        "f = m.open('o', 'wt'); f.write(text[:2].decode())"
    ),
    "opened by an atexit function": "atexit.register(lambda: m.open('o', 'wb').write(text))",
    "written by a thread that outlives the main one": (
        "f = m.open('o', 'wb'); f.write(text[:2])\n"
        "def work(): threading.main_thread().join(); f.write(text[2:])\n"
        "threading.Thread(target=work).start()"
    ),
    "Ctrl-C between writes": (
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "try:\n"
        "    with m.open('o', 'wb') as f: f.write(text); signal.raise_signal(signal.SIGINT)\n"
        "except KeyboardInterrupt: pass\n"
        "else: sys.exit('no interrupt')"
    ),
    "a forked child that leaves it alone": (
        "f = m.open('o', 'wb'); f.write(text[:-1])\n"
        "if not os.fork(): os._exit(0)\n"
        "os.wait(); f.write(text[-1:]); f.close()"
    ),
    "a forked child that flushes a line and goes": (
        "f = m.open('o', 'wb')\n"
        "if not os.fork(): f.write(b'child'); f.flush(); os._exit(0)\n"
        "os.wait(); f.write(text); f.close()"
    ),
    "on an object that refuses all but write": (
        KIND + "parts = []\n"
        "def no(self): raise NotImplementedError\n"
        "def write(self, data): parts.append(data)\n"
        "under = kind(object, write=write, flush=no, fileno=no, seekable=no)()\n"
        "with m.open(under, 'wb') as f: f.write(text)\n"
        "open('o', 'wb').write(b''.join(parts))"
    ),
    "on a write that returns nothing": (
        KIND + "parts = []; under = kind(object, write=lambda self, data: parts.append(data))()\n"
        "with m.open(under, 'wb') as f: f.write(text)\n"
        "open('o', 'wb').write(b''.join(parts))"
    ),
    "appended": (
        "for part in text[:2], b'', text[2:]:\n    with m.open('o', 'ab') as f: f.write(part)"
    ),
    "written as wide items": (
        "with m.open('o', 'wb') as f:\n"
        "    assert f.write(memoryview(text[:4]).cast('H')) == 4; f.writelines([text[4:]])"
    ),
}

# Python never frees the globals of a module whose function is running, so it closes no file there.
_NEVER_CLOSED = "threading.Thread(target=lambda: time.sleep(999), daemon=True).start()\n"

# bz2 can lose data in these. Where a text is cut at -3, the short last write stays in a wrapper.
WRITERS_BEYOND_BZ2 = {
    "left open in a daemon thread": (
        "done = threading.Event()\n"
        "def work():\n"
        "    f = m.open('o', 'wb'); f.write(text); done.set(); time.sleep(999)\n"
        "threading.Thread(target=work, daemon=True).start(); done.wait()"
    ),
    "left open under two wrappers that Python never closes": (
        "done = threading.Event()\n"
        "def work():\n"
        "    f = io.TextIOWrapper(io.BufferedWriter(m.open('o', 'wb')))\n"
        "    f.write(text[:-3].decode()); f.write(text[-3:].decode())\n"
        "    done.set(); time.sleep(999)\n"
        "threading.Thread(target=work, daemon=True).start(); done.wait()"
    ),
    "left open under a wrapper whose flush fails": (
        _NEVER_CLOSED + KIND + "def flush(self): raise OSError\n"
        "f = kind(io.TextIOWrapper, flush=flush)(m.open('o', 'wb'), write_through=True)\n"
        "f.write(text.decode())"
    ),
    "left open in a proxy that will not name its class": (
        _NEVER_CLOSED + KIND + "proxy = kind(list, __class__=property(lambda self: 1 / 0))()\n"
        "proxy.append(m.open('o', 'wb')); proxy[0].write(text)"
    ),
    "flushed by an earlier atexit function, and never closed": (
        _NEVER_CLOSED + "atexit.register(lambda: (f.write(text[2:]), f.flush()))\n"
        "f = m.open('o', 'wb'); f.write(text[:2])"
    ),
    "never closed, with a log record that waits for the exit": (
        _NEVER_CLOSED + "import logging.handlers\n"
        "target = logging.StreamHandler(m.open('o', 'wt')); target.terminator = ''\n"
        "logging.root.addHandler(logging.handlers.MemoryHandler(9, target=target))\n"
        "logging.warning(text.decode())"
    ),
    "left open beside the caller's file": (
        "def function(): pass\nunder = open('o', 'wb'); f = m.open(under, 'wb'); f.write(text)"
    ),
    "dropped in a cycle, with the caller's file": (
        "cycle = [m.open(open('o', 'wb'), 'wb')]; cycle.append(cycle); cycle[0].write(text)\n"
        "del cycle; gc.collect(); assert m.decompress(open('o', 'rb').read()) == text"
    ),
    "on a write that takes only a part": (
        KIND + "under = kind(io.FileIO, write=lambda s, data: io.FileIO.write(s, data[:999]))\n"
        "with under('o', 'wb') as out, m.open(out, 'wb') as f: f.write(text)"
    ),
}

_PACKED = KIND + "packed = io.BytesIO(m.compress(text))\n"
_READ = "\nwith m.open(under) as f: assert f.read(1) + f.read() == text"
_COUNTED = (
    "seen = []\n"
    "def read(self, size=-1): seen.append(size); return io.BytesIO.read({source}, size)\n"
)
READERS = {
    "only read": _PACKED + "under = kind(object, read=lambda s, n: packed.read(n))()" + _READ,
    "a byte at a time": _PACKED
    + "under = kind(object, read=lambda s, n: packed.read(1))()"
    + _READ,
    **{
        f"{base} with only read": _PACKED
        + f"under = kind(io.{base}, read=lambda s, n: packed.read(n))()"
        + _READ
        for base in ("RawIOBase", "BufferedIOBase")
    },
    "a subclass that overrides read": _PACKED
    + _COUNTED.format(source="self")
    + "under = kind(io.BytesIO, read=read)(packed.getvalue())"
    + _READ
    + "\nassert seen",
    "a wrapper that passes on all but read": _PACKED
    + _COUNTED.format(source="packed")
    + "under = kind(object, read=read, __getattr__=lambda s, name: getattr(packed, name))()"
    + _READ
    + "\nassert seen",
    "a file whose read was replaced": _PACKED
    + _COUNTED.format(source="packed")
    + "under = packed; under.read = lambda size: read(under, size)"
    + _READ
    + "\nassert seen",
    "a member of a tar stream": _PACKED
    + "member = tarfile.TarInfo('a'); member.size = len(packed.getvalue())\n"
    "with tarfile.open('t', 'w') as tar: tar.addfile(member, packed)\n"
    "tar = tarfile.open('t', 'r|'); under = tar.extractfile(tar.next())" + _READ,
    "left open at exit": _PACKED + "f = m.open(packed); assert f.read(1) == text[:1]",
}

# Calls on `f`. Each is tried in every mode, on an open file and on a closed one.
PROBES = [
    "f.read(1)",
    "f.read1(1)",
    "f.readline()",
    "f.readinto(bytearray(1))",
    "f.peek(1)[:1]",
    "next(f)",
    "f.write('a' if isinstance(f, io.TextIOBase) else b'a')",
    "f.closed or f.write(None)",
    "f.writelines([])",
    "f.flush()",
    "f.tell()",
    "f.seek(1)",
    "f.seek(0, 3)",
    "f.seek(0, 7)",
    "f.truncate()",
    "f.readable()",
    "f.writable()",
    "f.seekable()",
    "f.isatty()",
    "f.fileno() > 0",
    "f.closed",
    "f.close()",
    "f.__enter__() is f",
    "isinstance(f, io.BufferedIOBase)",
]
