"""The kernel's vector paths: each operation against the one in plain C, and the path's name."""

import platform
import re
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest
from support import ROOT, needs

PLAIN = (ROOT / "lib/_native/vectors/plain.h").read_text()
OPERATIONS = re.findall(r"(?m)^OPERATION \w+ (\w+)\(", PLAIN)

# For each path: its processor, and the flags that choose it.
PATHS = {"AVX2": ("x86_64", ["-DWITH_AVX2"]), "NEON": ("aarch64", [])}


def is_native(processor):
    return platform.machine().replace("arm64", "aarch64") == processor


def results(folder, compiler, emulator=()):
    """Build and run vectors.c. Return the path that it took, and each operation's results."""
    for tool in compiler[0], *emulator:
        needs(shutil.which(tool), f"{tool} is not installed")
    flags = ["-O3", "-std=gnu11", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(
        [*compiler, *flags, ROOT / "tests/native/vectors.c", "-o", folder / "run"], check=True
    )
    path, *lines = subprocess.check_output([*emulator, folder / "run"], text=True).splitlines()
    found = defaultdict(list)
    for name, result in map(str.split, lines):
        found[name].append(result)
    return path, found


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    path, found = results(tmp_path_factory.mktemp("plain"), ["cc", "-DPHASEZIP_PORTABLE"])
    assert path == "plain C" and sorted(found) == sorted(OPERATIONS)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("path", PATHS)
def test_each_operation_agrees_with_plain_c(plain, tmp_path, path, compiler):
    processor, flags = PATHS[path]
    if is_native(processor):
        taken, found = results(tmp_path, [compiler, *flags])
        needs(taken == path, f"this processor has no {path}")
    else:
        target = f"{processor}-linux-gnu"
        needs(shutil.which(f"{target}-gcc"), f"{target}-gcc is not installed")
        cross = ["clang", f"--target={target}"] if compiler == "clang" else [f"{target}-gcc"]
        taken, found = results(tmp_path, [*cross, "-static", *flags], [f"qemu-{processor}"])
    assert taken == path
    assert [name for name in OPERATIONS if found[name] != plain[name]] == []


def test_the_kernel_names_its_path(pure, kernel):
    assert pure._base.kernel.VECTORS is None
    if is_native("aarch64"):
        expected = "NEON"
    else:
        needs(Path("/proc/cpuinfo").exists(), "it cannot tell what the processor has")
        has_avx2 = {"avx2", "bmi1", "bmi2"} <= set(Path("/proc/cpuinfo").read_text().split())
        expected = "AVX2" if has_avx2 else "plain C"
    assert expected == kernel._base.kernel.VECTORS
