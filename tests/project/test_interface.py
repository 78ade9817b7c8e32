"""The promise: every public name, parameter and flag of each release still works."""

import binascii
import importlib
import inspect
import io
import json
import re
import subprocess
import sys
from unittest import mock

import pytest
from support import ROOT, SCRIPTS, golden, ok, whole

VERSIONS = ["1.0", "1.1", "1.2", "1.3", "1.4"]
RELEASES = [json.loads(golden(f"interface-{version}.json")) for version in VERSIONS]


@pytest.mark.parametrize(
    ("name", "members"), [pair for release in RELEASES for pair in release.items()]
)
def test_names_parameters_and_constants(pure, name, members):
    """A member is pinned as "(parameters)", as "= value", or as null for its name alone.

    A default of `...` stands for one that cannot be written down, such as a function.
    """
    module = importlib.import_module(re.sub("^lib", "pure_lib", name))
    for member, pinned in members.items():
        if member == "flags":
            continue
        value = getattr(module, member)
        if pinned and pinned.startswith("="):
            assert f"= {value!r}" == pinned, member
        elif pinned:
            check_parameters(member, value, pinned)


def check_parameters(member, function, pinned):
    then = inspect.signature(eval(f"lambda {pinned[1:-1]}: None")).parameters
    now = inspect.signature(function).parameters
    for place, old in enumerate(then.values()):
        new = now[old.name]
        assert new.kind in (old.kind, new.POSITIONAL_OR_KEYWORD), (member, old)
        if old.default is ...:
            assert new.default is not new.empty, (member, old)
        else:
            assert old.default in (old.empty, new.default), (member, old)
        assert old.kind == old.KEYWORD_ONLY or list(now).index(old.name) == place, (member, old)
    assert all(now[added].default is not inspect.Parameter.empty for added in set(now) - set(then))


@pytest.mark.parametrize("script", SCRIPTS)
def test_flags(script):
    """It asks the parser that main() is about to use, as --help may be written by hand."""
    stop = mock.patch("lib._cli.options.parse", side_effect=SystemExit)
    with stop as parse, pytest.raises(SystemExit):
        importlib.import_module(script).main()
    parser = parse.call_args.args[0]
    for release in RELEASES:
        assert set(release[script]["flags"].split()) <= set(parser._option_string_actions)


def test_dir_and_help_show_the_interface():
    code = """if True:
        import lib, pydoc, sys
        print(*dir(lib), "lib._core" in sys.modules)
        print(lib.header.SIZE, hasattr(lib, "absent"), hasattr(lib, "a.b"))
        print(pydoc.render_doc(lib, renderer=pydoc.plaintext))
    """
    result = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True)
    names, old_module, page = ok(result).decode().split("\n", 2)
    assert set(names.split()) >= {*RELEASES[-1]["lib"], "ph1", "plain", "golomb", "False"}
    assert "TYPE_CHECKING" not in names and old_module == "8 False False"
    assert all(
        f"    {name}(" in page.partition("FUNCTIONS")[2] for name in ("compress", "read_lines")
    )
    assert "open()" in page


def test_the_undocumented_functions_give_what_they_gave(lib):
    text, ph1, ph2, ph3 = (golden(f"t01.{suffix}") for suffix in ("txt", "ph1", "ph2", "ph3"))
    assert list(lib.ph1.blocks(ph1=iter([ph1[:3], b"", ph1[3:]]))) == [(8, ph1[8:], 7)]
    assert whole(lib.ph1.backward_blocks([(8, ph1[8:], 7)], jobs=2)) == text
    assert (
        lib.ph1.forward_block(text) == ph1[8:] and lib.ph1.backward_block((8, ph1[8:], 7)) == text
    )
    assert (
        whole(lib.ph2.decode_body([ph2[8:]])) == ph1[8:]
        and whole(lib.ph2.encode_body([ph1[8:]])) == ph2[8:]
    )
    assert whole(lib.ph3.decode_member(ph3[:8], io.BytesIO(ph3[8:]).read, 1)) == ph2
    frame, end = lib.ph3.records(ph3[:8], io.BytesIO(ph3[8:]).read)
    assert lib.ph3.unpack_frame(frame) == ((9, "frame 1"), 4, 15, ph2[8:])
    assert end == ((25, "end record"), 0, binascii.crc32(ph2[8:]), b"")
    assert lib.chain.original_size([ph3, ph3]) == 16
    assert {type(chunk) for chunk in lib.ph1.forward(text=iter([text]), jobs=2)} == {bytes}
