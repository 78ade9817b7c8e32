"""Builds the package `phasezip` from the checkout: lib/, the scripts and the fixture sets.

In a clone the scripts import `lib`. Installed, they must not claim that name or their own, so the
build works on a copy in which both live under `phasezip`.
"""

import re
import shutil
import sys
from pathlib import Path

import setuptools
from setuptools import Extension, setup

_STAGE = Path("build", "stage")
_SCRIPTS = "phase1.py phase2.py phase3.py phz.py gizmo.py wrc.py diropql.py grade.py"

# A script's name where help or a message shows a command line. Installed, it has no ".py".
# After it comes a flag, a usage line's bracket, or the file "book" of phz's examples.
_COMMAND_LINE = rb"(?<!python3 )\b(phase[123]|phz|gizmo|wrc|diropql|grade)\.py(?= (?:-|\[|book))"

_MAIN = """import sys

from ._cli import command
from .phz import main

sys.argv[0] = "phz"
sys.exit(command.as_process(main))
"""


def _installed_name(script: re.Match[bytes]) -> bytes:
    return b"phase-grade" if script[1] == b"grade" else script[1]


def _stage() -> list[str]:
    """Lay out the package, and return its name and those of its subpackages."""
    for old in [*_STAGE.glob("*"), *_STAGE.parent.glob("lib*")]:
        if old.is_dir():
            shutil.rmtree(old)
        elif not old.name.startswith("_kernel."):  # An editable install runs from here.
            old.unlink()
    left_out = shutil.ignore_patterns("__pycache__", "*.so", "_native")
    shutil.copytree("lib", _STAGE, ignore=left_out, dirs_exist_ok=True)
    for script in map(Path, _SCRIPTS.split()):
        code = re.sub(rb"(?m)^( *from )lib\b", rb"\1phasezip", script.read_bytes())
        (_STAGE / script).write_bytes(code)
    for module in _STAGE.rglob("*.py"):
        if "_grading" not in module.parts:  # There, such a name is a student's script.
            module.write_bytes(re.sub(_COMMAND_LINE, _installed_name, module.read_bytes()))
    (_STAGE / "__main__.py").write_text(_MAIN)
    (_STAGE / "py.typed").touch()
    (_STAGE / "testdata" / "beyond").mkdir(parents=True)
    for fixture in Path("testdata").rglob("t[0-9][0-9].*"):
        shutil.copy(fixture, _STAGE / fixture)
    folders = [init.parent.relative_to(_STAGE) for init in _STAGE.rglob("__init__.py")]
    return [".".join(["phasezip", *folder.parts]) for folder in folders]


def _in_lib(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path("lib").rglob(pattern))


# An older one ignores pyproject.toml, and builds a package "UNKNOWN" that has no commands. The pip
# of Ubuntu 22.04 lets the system's own into the build, whatever pyproject.toml asks for.
if int(setuptools.__version__.partition(".")[0]) < 61:
    sys.exit(
        f"phasezip needs setuptools 61 or later, and this build has {setuptools.__version__}; "
        "install in a virtual environment, or first run: python3 -m pip install --upgrade pip"
    )

setup(
    version=re.findall(r'__version__ = "(.*)"', Path("lib", "__init__.py").read_text())[0],
    packages=_stage(),
    package_dir={"phasezip": _STAGE.as_posix()},
    package_data={
        "phasezip": ["py.typed", "_old/modules/*.py", "testdata/t*", "testdata/beyond/*"],
        "phasezip._explain.slides": ["page/*"],
    },
    data_files=[("share/man/man1", ["docs/phz.1"])],
    include_package_data=False,
    ext_modules=[
        Extension(
            "phasezip._kernel",
            _in_lib("*.c"),
            depends=_in_lib("*.h"),
            extra_compile_args=["-O3", "-std=gnu11", "-fvisibility=hidden"],
            optional=True,  # Without a compiler, the Python is installed alone.
        )
    ],
)
