"""The shape of the project, and the truth of the examples in its docs."""

import ast
import graphlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter

import pytest
from support import ROOT, SCRIPTS, TESTDATA, command, environment, needs, needs_package, ok

SOURCES = [
    *ROOT.glob("*.py"),
    *(p for top in ("lib", "bench", "tests") for p in (ROOT / top).rglob("*.py")),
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


def imports_of(path):
    """Return the files of lib/ that a file imports, wherever in it that is."""
    found = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            places = [base, *(base / name.name for name in node.names)]
            found |= {place.with_suffix(".py") for place in places}
    return {one for one in found if one.exists()}


def test_no_import_cycle():
    graph = {path: imports_of(path) for path in (ROOT / "lib").rglob("*.py")}
    assert ROOT / "lib/_phase1/blocks.py" in graph[ROOT / "lib/ph1.py"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("depth", [1, None], ids=["top-level folders", "every folder"])
def test_no_import_cycle_between_folders(depth):
    """At depth 1, a folder includes its subfolders. Otherwise each subfolder stands alone."""

    def part_of(path):
        """Return a file's folder. A file directly in lib/ is a part by itself."""
        *folders, name = path.relative_to(ROOT / "lib").parts
        return "/".join(folders[:depth]) or name

    graph = {}
    for path in (ROOT / "lib").rglob("*.py"):
        imported = set(map(part_of, imports_of(path))) - {part_of(path)}
        graph.setdefault(part_of(path), set()).update(imported)
    assert "_phase1" in graph["ph1.py"] and "ph1.py" in graph["_explain"]
    graphlib.TopologicalSorter(graph).prepare()


def test_no_module_uses_the_underscored_name_of_another():
    for path in (path for path in SOURCES if "tests" not in path.relative_to(ROOT).parts):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        imported = {
            alias.name
            for node in nodes
            if isinstance(node, ast.ImportFrom) and (node.level or node.module.startswith("lib"))
            for alias in node.names
        }
        used = imported | {
            node.attr
            for node in nodes
            if isinstance(node, ast.Attribute)
            and getattr(node.value, "id", None) in {*imported, *SCRIPTS}
        }
        used -= {"_replace", "_asdict"}  # Every named tuple has these, and they are public.
        assert not [name for name in used if re.match("_[^_]", name)], path


def test_lib_is_small_enough_to_take_in():
    sources = [*ROOT.glob("lib/**/*.py"), *ROOT.glob("lib/**/*.c")]
    assert len({path.relative_to(ROOT / "lib").parts[0] for path in sources}) <= 24


def test_no_folder_of_the_grader_has_more_than_15_files():
    counts = Counter(path.parent for path in (ROOT / "lib/_grading").rglob("*.py"))
    assert counts and {folder: count for folder, count in counts.items() if count > 15} == {}


def test_the_formats_know_nothing_of_workers_or_the_terminal():
    formats = [ROOT / "lib/tokens.py", *ROOT.glob("lib/_phase[123]/*.py")]
    used = {one for path in formats for one in imports_of(path)}
    machinery = {one.name for one in used if one.parent.name in ("_core", "_cli")}
    assert not any(one.parent.name == "_archive" for one in used)
    assert machinery == {"steps.py", "buffers.py"}


def test_the_tests_run_without_hypothesis():
    code = "import sys, pytest; sys.modules['hypothesis'] = None; sys.exit(pytest.main())"
    flags = ["-p", "no:cacheprovider", "tests/formats/test_assignment.py"]
    env = environment(CI="", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    result = subprocess.run(
        [sys.executable, "-c", code, *flags], cwd=ROOT, env=env, capture_output=True, text=True
    )
    assert result.returncode == 0 and " passed" in result.stdout
    assert "hypothesis is not installed" in result.stdout


@pytest.mark.slow
def test_the_shell_examples_of_the_commands_page_run(tmp_path):
    needs(shutil.which("bsdtar") and shutil.which("parallel"), "it needs bsdtar and GNU parallel")
    (tmp_path / "src").mkdir()
    (tmp_path / ".parallel").mkdir()
    for name in "book.txt", "big", "src/a", ".parallel/will-cite":
        shutil.copy(TESTDATA / "t09.txt", tmp_path / name)
    (tmp_path / "phz").write_text(f'#!/bin/sh\nexec {shlex.join(command("phz"))} "$@"\n')
    (tmp_path / "phz").chmod(0o755)
    env = environment(HOME=str(tmp_path), PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    blocks = re.findall(r"(?s)```sh\n(.*?)```", (ROOT / "docs/commands.md").read_text("utf-8"))
    assert blocks
    for block in blocks:
        line = ["bash", "-o", "pipefail", "-ec", block]
        ok(subprocess.run(line, cwd=tmp_path, env=env, capture_output=True))


def test_the_manual_page_is_that_of_the_parser(tmp_path):
    needs_package("argparse_manpage")
    page = tmp_path / "phz.1"
    ok(
        subprocess.run(
            [sys.executable, "-m", "docs.manual_page", page], cwd=ROOT, capture_output=True
        )
    )
    options = page.read_text().partition(".SH DESCRIPTION")[2]  # Pythons differ in the synopsis.
    assert "recover" in options and (ROOT / "docs/phz.1").read_text().endswith(options)


def test_links_in_the_docs_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"


@pytest.mark.slow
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
