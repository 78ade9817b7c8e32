"""A periodic stretch must not send its whole block to the linear sort, which uses one core."""

import random
import shutil
import subprocess

import pytest
from support import ROOT, fibonacci, needs, prose

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def sort_used(tmp_path_factory):
    needs(shutil.which("gcc"), "gcc is not installed")
    program = tmp_path_factory.mktemp("sort") / "which_sort"
    names = "bwt", "bstar", "tandem", "induce", "memory"
    loops = [ROOT / f"lib/_native/{name}.c" for name in names]
    main = ROOT / "tests/native/which_sort.c"
    subprocess.run(["gcc", "-O1", "-std=gnu11", main, *loops, "-o", program], check=True)
    return lambda text: subprocess.check_output([program], input=text).strip()


@pytest.mark.parametrize("unit", [b"\0\2", b"0.000,1.000\n", prose(97, 2), prose(1000, 3)], ids=len)
def test_a_stretch_inside_text_is_sorted_by_comparing(sort_used, unit):
    text = prose(600_000)
    stretch = unit * (200_000 // len(unit))
    assert sort_used(text[:300_000] + stretch + text[300_000:]) == b"comparing"


@pytest.mark.parametrize(
    "counts",
    [range(1, 1000), random.Random(1).choices(range(1000), k=1000), [*range(300)] * 10],
    ids=["growing", "at random", "in cycles"],
)
def test_many_stretches_of_one_period_are_sorted_by_comparing(sort_used, counts):
    assert sort_used(b"".join(b"xyzw" * count + b"\n" for count in counts)) == b"comparing"


def test_the_linear_sort_is_still_the_guarantee(sort_used):
    assert sort_used(fibonacci(500_000)) == b"linear"
