"""The shape of the project, and the truth of the examples in its docs."""

import ast
import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT, SCRIPTS, TESTDATA, environment

SOURCES = [
    *ROOT.glob("*.py"),
    *(p for top in ("lib", "bench", "fuzz", "tests") for p in (ROOT / top).rglob("*.py")),
]
PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]


def test_no_classes_no_globals_and_python_3_9_syntax():
    for path in SOURCES:
        tree = ast.parse(path.read_bytes(), feature_version=(3, 9))
        assert not any(isinstance(node, (ast.ClassDef, ast.Global)) for node in ast.walk(tree)), (
            path
        )


def test_no_codec_borrows_a_compressor():
    shipped = [*(ROOT / "lib").rglob("*.py"), *(ROOT / f"{script}.py" for script in SCRIPTS)]
    borrowing = r"(?m)^\s*(import|from) (bz2|lzma|zlib(?! import crc32 as crc32$)|gzip)"
    assert [path.name for path in shipped if re.search(borrowing, path.read_text("utf-8"))] == [
        "roulette.py"
    ]


def test_links_in_the_docs_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```console" in page.read_text("utf-8")],
    ids=lambda page: page.name,
)
def test_examples_in_the_docs_show_real_output(page, tmp_path):
    """Runs each `$` line of the console blocks in a bare copy, which has no kernel."""
    shutil.copytree(ROOT / "lib", tmp_path / "lib", ignore=shutil.ignore_patterns("*.so"))
    shutil.copytree(TESTDATA, tmp_path / "testdata")
    for script in SCRIPTS:
        shutil.copy(ROOT / f"{script}.py", tmp_path)
    env = environment(PATH=os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"])
    for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        for line, shown in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block):
            result = subprocess.run(
                ["bash", "-c", f"exec 2>&1; {line}"], cwd=tmp_path, env=env, capture_output=True
            )
            assert result.stdout.decode().rstrip() == shown.rstrip(), line
