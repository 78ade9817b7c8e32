import importlib
import importlib.util
import os
import pkgutil
import sys
from functools import cache, partial
from pathlib import Path
from unittest import mock

import pytest
from support import ROOT, TESTDATA, needs, run_script

from lib.plain import *  # noqa: F403 - so that a test can write plain.phase1.forward().

# `make test-windows` runs this folder.
collect_ignore = [] if os.environ.get("WINDOWS_PYTHON") else ["real_windows"]


def pytest_addoption(parser):
    parser.addoption("--kernel-from", default=ROOT / "lib", help="a copy of lib/ with its kernel")


def pytest_itemcollected(item):
    """Let `-k kernel` find every test that needs the kernel, whatever its name."""
    if "kernel" in item.fixturenames:
        item.extra_keyword_matches.add("kernel")


@cache
def _load(name, folder, pure):
    """Import a copy of lib/ under its own name, so that both paths can live in one process."""
    spec = importlib.util.spec_from_file_location(name, Path(folder).resolve() / "__init__.py")
    package = sys.modules[name] = importlib.util.module_from_spec(spec)
    with mock.patch.dict(os.environ, PHASEZIP_PURE=pure):
        spec.loader.exec_module(package)
        importlib.import_module(f"{name}.kernel")
    for module in pkgutil.walk_packages(package.__path__, f"{name}."):
        if not module.name.endswith("._kernel"):
            importlib.import_module(module.name)
    return package


@pytest.fixture(scope="session")
def pure():
    package = _load("pure_lib", ROOT / "lib", "1")
    assert not package.kernel.IN_USE
    return package


@pytest.fixture(scope="session")
def kernel(request):
    package = _load("kernel_lib", request.config.getoption("--kernel-from"), "0")
    needs(package.kernel.IN_USE, "the C kernel is not built; run make")
    return package


@pytest.fixture(scope="session", params=["pure", "kernel"])
def lib(request):
    """The library, once on each path."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def run(tmp_path):
    """Runs a real script in a scratch folder, with the kernel if it is built."""
    return partial(run_script, cwd=tmp_path)


@pytest.fixture
def run_both(run, lib):
    """As run, once on each path."""
    return partial(run, pure=not lib.kernel.IN_USE)


@pytest.fixture
def original_datadir():
    """Points pytest-datadir at the golden files."""
    return TESTDATA
