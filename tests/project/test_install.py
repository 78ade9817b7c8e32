"""Installing outside the checkout, in each way that pip offers."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile

import pytest
from support import ROOT, golden, needs, needs_package, ok, run_script

pytestmark = pytest.mark.slow

COMMANDS = ["phase1", "phase2", "phase3", "phz", "gizmo", "wrc", "diropql", "phase-grade"]
LEFT_OUT = shutil.ignore_patterns(
    ".git", ".venv", ".*_cache", ".hypothesis", "build", "dist", "*.so", "*.egg-info", "__pycache__"
)


def call(*words, cwd, data=b"", **env):
    kept = {name: value for name, value in os.environ.items() if name != "PHASEZIP_PURE"}
    result = subprocess.run(words, cwd=cwd, input=data, env={**kept, **env}, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def pip(tools):
    return sys.executable, "-m", "pip", "--python", tools / "python", "--disable-pip-version-check"


def package(kind, source, folder):
    if kind == "git":
        needs(shutil.which("git"), "git is not installed")
        identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
        for words in ["init"], ["add", "."], [*identity, "commit", "-m", "test"]:
            call("git", *words, cwd=source)
        call("git", "clone", "--config", "core.autocrlf=true", source, folder, cwd=source)
        assert call(folder / "phase2.py", "--encode", data=golden("t01.ph1"), cwd=folder) == golden(
            "t01.ph2"
        )
        assert (folder / "testdata/t01.txt").read_bytes() == b"palatal\n"
        return f"git+{source.as_uri()}"
    if kind == "folder":
        return source
    needs_package("pyproject_hooks")  # It comes with build, which is also the name of a folder.
    call(sys.executable, "-m", "build", f"--{kind}", "--outdir", folder, source, cwd=folder.parent)
    [built] = folder.iterdir()
    if kind == "wheel":
        tops = {name.split("/")[0].split("-")[0] for name in zipfile.ZipFile(built).namelist()}
        assert tops == {"phasezip"}
    names = zipfile.ZipFile(built).namelist() if kind == "wheel" else tarfile.open(built).getnames()  # noqa: SIM115
    assert "phz.py" in str(names) and "stray" not in str(names)
    return built


@pytest.mark.parametrize(
    ("kind", "compiler"), [("wheel", True), ("sdist", True), ("git", True), ("folder", False)]
)
def test_install(request, tmp_path, kind, compiler):
    if compiler:
        request.getfixturevalue("kernel")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=LEFT_OUT)
    (source / "stray.py").write_text("print('my notes')")
    target, tools = package(kind, source, tmp_path / "dist"), tmp_path / "env" / "bin"
    call(sys.executable, "-m", "venv", "--without-pip", "env", cwd=tmp_path)
    call(*pip(tools), "install", target, cwd=tmp_path, **({} if compiler else {"CC": "false"}))
    shutil.rmtree(source)

    for name in COMMANDS:
        assert (b"C kernel in use" in call(tools / name, "--version", cwd=tmp_path)) == compiler
    data = golden("t01.txt")
    for name, *flags in (
        ["phase1", "--forward", "--blocksize=20"],
        ["phase2", "--encode"],
        ["phase3", "--encode"],
    ):
        data = call(tools / name, *flags, data=data, cwd=tmp_path)
    assert data == golden("t01.ph3")
    assert b"frame 1" in call(tools / "phase3", "--decode", "--explain", data=data, cwd=tmp_path)
    call(tools / "phz", "-d", "--explain", "--html", f"{kind}.html", data=data, cwd=tmp_path)
    lesson = (tmp_path / f"{kind}.html").read_bytes()
    assert lesson == ok(run_script("phz", "-d", "--explain", "--html", "-", data=data))
    code = """if True:
        from importlib.util import find_spec
        from phasezip import compress, decompress
        from phasezip.phase2 import mtf_encode
        print(mtf_encode("aa"), decompress(compress(b"x")), find_spec("lib"), find_spec("phase1"))
    """
    assert call(tools / "python", "-Ic", code, cwd=tmp_path) == b"[1, 'a', 1] b'x' None None\n"
    assert call(tools / "python", "-Im", "phasezip", "-d", data=data, cwd=tmp_path) == b"palatal\n"
    code = """if True:
        import importlib, json, sys
        for module, members in json.load(sys.stdin).items():
            found = importlib.import_module(f"phasezip.{module}".replace(".lib", ""))
            for member in set(members) - {"flags"}:
                getattr(found, member)
        from phasezip.header import SIZE
        from phasezip.plain import rabbit
        print(SIZE, rabbit.encode(b"").hex())
    """
    released = golden("interface-1.2.json")
    assert call(tools / "python", "-Ic", code, data=released, cwd=tmp_path) == b"8 8000\n"
    for name in COMMANDS:
        page = call(tools / name, "--help", cwd=tmp_path)
        assert b".py" not in page.replace(b"python3 phase2.py", b"").replace(b"check.pyz", b"")
        assert name.encode() in page
    assert b"\\-\\-recover" in (tools.parent / "share/man/man1/phz.1").read_bytes()
    if kind == "wheel":
        report = call(
            tools / "phase-grade", "--phase", "2", "--beyond", "--", tools / "phase2", cwd=tmp_path
        )
        assert report.endswith(b"64/64 passed\n")
        words = "--phase", "2", "--make-checker", "-", "--", str(tools / "python"), "phase2.py"
        checker = call(tools / "phase-grade", *words, cwd=tmp_path)
        assert checker == ok(run_script("grade", *words))
        (tmp_path / "student").mkdir()
        (tmp_path / "student/check.pyz").write_bytes(checker)
        shutil.copy(ROOT / "bench/student.py", tmp_path / "student/phase2.py")
        report = call(sys.executable, "-I", "-S", "check.pyz", cwd=tmp_path / "student")
        assert report.endswith(b"40/40 passed\n")


def test_make_clean_spares_an_editable_install(tmp_path):
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=LEFT_OUT)
    call(sys.executable, "-m", "venv", "--without-pip", ".venv", cwd=source)
    call(*pip(source / ".venv/bin"), "install", "-e", ".", cwd=source, CC="false")
    call("make", "clean", cwd=source)
    assert (
        call(source / ".venv/bin/phz", "-d", data=golden("t01.ph3"), cwd=tmp_path) == b"palatal\n"
    )
