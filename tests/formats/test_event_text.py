"""Reading events takes time in proportion to the text."""

from itertools import chain, repeat

from support import whole

from lib._texts import event_text


def test_blank_space_before_the_first_word_is_searched_once():
    """To search it again for every piece would take hours."""
    warnings = []
    pieces = chain(repeat(" " * 10, 300_000), ["1 0 1"])
    assert whole(event_text.read(pieces, warnings.append)) == b"101"
    assert warnings == []
