"""The assignment's six functions, on its own examples and against the streaming path."""

import pytest
from properties import given, st
from support import whole

from lib import ph2
from phase2 import (
    from_ascii,
    into_ascii,
    mtf_decode,
    mtf_encode,
    run_length_decode,
    run_length_encode,
)


def test_the_assignments_example():
    codes = mtf_encode("abcabcaaaaaaaab")
    assert codes == [1, "a", 2, "b", 3, "c", 1, 2, 3, 3, 1, 1, 1, 1, 1, 1, 1, 3]
    coded = run_length_encode(codes)
    assert coded == [1, "a", 2, "b", 3, "c", 1, 2, 3, 3, 0, 7, 3]
    assert into_ascii(coded) == list("\x81a\x82b\x83c\x81\x82\x83\x83\x80\x87\x83")


@given(
    st.sampled_from([b"", bytes(range(256)) + b"\xff"]),
    st.lists(st.tuples(st.integers(0, 255), st.sampled_from([1, 2, 3, 4, 128, 129, 130, 131]))),
)
def test_equal_to_the_streaming_path(start, runs):
    body = start + b"".join(bytes([byte]) * count for byte, count in runs)
    codes = mtf_encode(body.decode("latin-1"))
    coded = run_length_encode(codes)
    chars = into_ascii(coded)
    assert "".join(chars).encode("latin-1") == whole(ph2.encode_body([body]))
    assert from_ascii(chars) == from_ascii("".join(chars)) == coded
    assert run_length_decode(coded) == codes
    assert mtf_decode(codes) == body.decode("latin-1")


@pytest.mark.parametrize(
    ("function", "argument"),
    [
        (mtf_decode, [2, "a"]),
        (mtf_decode, [1]),
        (mtf_decode, [1, "a", 2, "a"]),
        (mtf_decode, ["a"]),
        (run_length_decode, [1, "a", 0]),
        (into_ascii, [257]),
        (from_ascii, "\x81"),
    ],
)
def test_bad_lists_raise_value_error(function, argument):
    with pytest.raises(ValueError):
        function(argument)
