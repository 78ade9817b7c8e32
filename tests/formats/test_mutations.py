"""Damaged input, seeded: each decoder gives a result or ValueError, the same on both paths."""

import base64

import oracle
import pytest
from support import golden, mutants, noise, prose, whole

from lib import plain


def outcome(decode, lib, data):
    try:
        return decode(lib, data)
    except ValueError as error:
        return f"refused: {error}"


def check_paths_agree(pure, kernel, decode, inputs):
    refusals = 0
    for data in inputs:
        result = outcome(decode, pure, data)
        assert outcome(decode, kernel, data) == result, data.hex()
        refusals += str(result).startswith("refused")
    assert refusals


@pytest.mark.parametrize(
    "file",
    [
        golden("t09.ph1"),
        plain.phase1.forward(b"a\3b\3\3c" * 9, 16),
        plain.phase1.forward(prose(5000), 5000),
    ],
    ids=["text", "markers", "long"],
)
def test_kernel_agrees_on_ph1(pure, kernel, file):
    check_paths_agree(
        pure, kernel, lambda lib, data: whole(lib.ph1.backward([data])), mutants(file)
    )


@pytest.mark.parametrize("name", ["beyond/t13.ph2", "ph3-v1/wide.ph2"])
def test_kernel_agrees_on_ph2(pure, kernel, name):
    def decode(lib, data):
        return lib.tokens.scan(data[8:], b""), whole(lib.ph2.decode([data]))

    check_paths_agree(pure, kernel, decode, mutants(golden(name), keep=8))


@pytest.mark.parametrize(
    "name",
    [
        "t01",
        "beyond/t13",
        "beyond/t15",
        "beyond/t18",
        "ph3-v1/spelling",
        "ph3-v1/wide",
        "adaptive/small",
    ],
)
def test_kernel_agrees_on_ph3_payloads(pure, kernel, name):
    """Below the checksums, which would otherwise stop every mutant."""
    [(method, size, payload)] = oracle.ph3_frames(golden(f"{name}.ph3"))

    def decode(lib, data):
        return lib._phase3.frame.decode(method, data, size)

    check_paths_agree(pure, kernel, decode, mutants(payload))


def test_kernel_agrees_on_whole_ph3_files(pure, kernel):
    files = mutants(golden("t09.ph3") + golden("t01.ph3"))
    check_paths_agree(pure, kernel, lambda lib, data: lib.decompress(data), files)


def test_kernel_agrees_on_diropqlz(pure, kernel):
    def decode(lib, data):
        return lib.dpqlz.unpack("DIROPQLZ" + base64.b85encode(data).decode(), 10_000)

    check_paths_agree(
        pure, kernel, decode, mutants(base64.b85decode(golden("diropql/tide.dpqlz")[8:]))
    )


def test_golomb_accepts_only_what_the_oracle_writes(pure):
    results = [
        (data, outcome(lambda lib, data: lib.golomb.decode(data, 10**5), pure, data))
        for data in mutants(golden("golomb/spins.gol"))
    ]
    assert {type(result) for _, result in results} == {list, str}
    for data, result in results:
        if isinstance(result, list):
            assert (
                plain.golomb.encode("".join("01"[event] for event in result).encode(), data[0])
                == data
            )


@pytest.mark.parametrize("adaptive", [False, True])
def test_kernel_agrees_on_white_rabbit(pure, kernel, adaptive):
    files = mutants(plain.rabbit.encode(prose(60) + noise(20), adaptive))
    check_paths_agree(pure, kernel, lambda lib, data: lib.rabbit.decode(data, adaptive), files)
