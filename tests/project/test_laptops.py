"""Building on students' laptops, with mocks of what is odd about each."""

import shutil
import subprocess
import sys

import pytest
from support import ROOT, environment, needs

APPLE = """
import sys, sysconfig
sys.base_prefix = {framework!r}
sysconfig.get_config_vars()["INCLUDEPY"] = "/absent/include/python3.9"
sysconfig.get_path = lambda name: "/absent/Python/3.9/include"
"""


@pytest.mark.parametrize("has_headers", [True, False])
def test_make_finds_the_headers_of_apples_python(tmp_path, has_headers):
    needs(shutil.which("make"), "make is not installed")
    headers = tmp_path / "Xcode beta.app/Python3.framework/Versions/3.9/Headers"
    headers.mkdir(parents=True)
    if has_headers:
        (headers / "Python.h").touch()
    (tmp_path / "sitecustomize.py").write_text(APPLE.format(framework=str(headers.parent)))
    line = ["make", "--dry-run", "--always-make", "kernel", f"PYTHON={sys.executable}"]
    env = environment(PYTHONPATH=str(tmp_path), MAKEFLAGS="")
    result = subprocess.run(line, cwd=ROOT, env=env, capture_output=True, text=True)
    if has_headers:
        assert result.returncode == 0 and f'-I"{headers}"' in result.stdout
    else:
        assert result.returncode != 0 and "xcode-select --install" in result.stderr


def test_an_old_setuptools_stops_the_build_with_the_cure(tmp_path):
    shutil.copy(ROOT / "setup.py", tmp_path)
    (tmp_path / "setuptools.py").write_text('__version__ = "59.6.0"; Extension = setup = print')
    result = subprocess.run([sys.executable, "setup.py"], cwd=tmp_path, capture_output=True)
    assert (result.returncode, result.stdout) == (1, b"")
    assert result.stderr.count(b"\n") == 1 and b"install --upgrade pip" in result.stderr
