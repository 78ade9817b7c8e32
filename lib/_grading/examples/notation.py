"""Writes a case and a program's output as the handout does, in Python's strings and lists."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._base import header
from ..._cli import printable
from ..cases import Case, first_difference
from ..diagnosis import answer_key, handout, review
from ..diagnosis.answer_key import ROW_WIDTH, AnswerKey, Token
from ..diagnosis.handout import MARKER

_LABEL = 10  # Columns for a label such as "expected:".
_WIDTH = 80  # Columns for a list or a string. A longer one is cut around the difference.
_KEPT_END = 24  # Columns at the end of an input, which are shown however long it is.
_ROWS = 9  # The most sorted rotations that are shown.
_LONGEST_PASTED = 300  # Bytes in an input that is shown whole, to be pasted into Python.


def lines(
    case: Case, key: AnswerKey, found: bytes | None, mention_functions: bool, module: str | None
) -> list[str]:
    """Return what a program is given, what it should make of that, and what it has made.

    `found` is None if the program gave no output to compare. With `mention_functions`, the lines
    for phase 2 say which of the handout's functions gets the input. With a `module` too, they show
    how to import the functions from it, and call them.
    """
    if case.phase == 1:
        return list(_phase1(case, key, found))
    if case.phase == 2:
        return list(_phase2(case, key, found, mention_functions, module))
    ph2 = case.given if case.encoding else case.expected
    made_of = _field("the .ph2:", _abridge(printable.hexadecimal(ph2), 0))
    return [made_of, *(() if found is None else _in_hexadecimal(case.expected, found))]


def _phase2(
    case: Case, key: AnswerKey, found: bytes | None, mention_functions: bool, module: str | None
) -> Iterator[str]:
    given, expected = case.given[header.SIZE :], case.expected[header.SIZE :]
    body = None if found is None else found[header.SIZE :]
    at = first_difference(expected, body or b"")
    index = answer_key.find_token(key.tokens, at, is_decoded=not case.encoding)
    if case.encoding:
        argument, role = _string(given), "the string for mtf_encode"
        correct_prefix = _string(given[: sum(map(answer_key.decoded_size, key.tokens[:index]))])
        call = f"run_length_encode(mtf_encode({argument}))"
    else:
        argument, role = ascii(_as_items(key.tokens)), "the list for run_length_decode"
        correct_prefix = ascii(_as_items(key.tokens[:index]))
        call = f"mtf_decode(run_length_decode({argument}))"
    if not mention_functions:
        role = f"after the header {printable.hexadecimal(case.given[: header.SIZE])}"
    yield _field("input:", f"{_abridge(argument, len(correct_prefix))}, {role}")

    if found is not None and review.has_wrong_header(case, found):
        yield from _in_hexadecimal(case.expected, found)
        return
    note = ""
    if index < len(key.lists):  # A checker stores only the first of a large set's lists.
        known = ascii(list(key.lists[index].decode("latin-1")))
        note = f"the list there, front first: {_clip(known)}"
    if case.encoding:
        yield from _as_lists(_as_items(key.tokens), body, at, note)
    else:
        yield from _as_strings(expected, body, note)
    if module and mention_functions and len(given) <= _LONGEST_PASTED:
        yield "to try it in Python:"
        yield f"  from {module} import *; {call}"
        last = "into_ascii" if case.encoding else "the reverse of into_ascii"
        yield f"  (if that is right, look at {last}, and at how you read and write the file)"


def _as_items(tokens: list[Token]) -> list[int | str]:
    """Return the handout's list for some tokens, such as [1, 'a', 0, 3]."""
    items: list[int | str] = []
    for _, code, extra in tokens:
        items.append(code)
        if extra is not None:
            items.append(extra if code == 0 else chr(extra))
    return items


def _phase1(case: Case, key: AnswerKey, found: bytes | None) -> Iterator[str]:
    text, file = (case.given, case.expected) if case.encoding else (case.expected, case.given)
    block_size = header.unpack(1, file)
    if case.encoding:
        given, role = text, f"in blocks of {block_size}"
        expected, body = file[header.SIZE :], None if found is None else found[header.SIZE :]
    else:
        given, role = file[header.SIZE :], f"the last columns of blocks of {block_size}"
        expected, body = text, found
    at = first_difference(expected, body or b"")
    index, row = divmod(at, block_size + 1) if case.encoding else (at // block_size, 0)
    block_start = index * (block_size if case.encoding else block_size + 1)
    focus = len(_string(given[:block_start]))
    yield _field("input:", f"{_abridge(_string(given), focus)}, {role}")

    if found is not None and review.has_wrong_header(case, found):
        yield from _in_hexadecimal(case.expected, found)
        return
    yield from _as_strings(expected, body, "")
    if index < len(key.rows) and key.rows[index] and MARKER not in text:
        yield f"the sorted rotations of block {index + 1}, and the last column:"
        start = index * (block_size + 1)
        theirs = body[start:] if case.encoding and body else b""
        yield from _rotation_lines(key.rows[index], file[header.SIZE + start :], theirs, row)


def _rotation_lines(
    rows: list[bytes], column: bytes, their_column: bytes, wrong_row: int
) -> Iterator[str]:
    """Yield the rows around the wrong one. Where the student's column differs, a row says how."""
    first = max(min(wrong_row - _ROWS // 2, len(rows) - _ROWS), 0)
    for number, row in list(enumerate(rows))[first : first + _ROWS]:
        last, theirs = column[number : number + 1], their_column[number : number + 1]
        line = f"  {number:>3}  {printable.clip(_string(row), ROW_WIDTH)}  {_string(last)}"
        yield f"{line}  <- found {_string(theirs)}" if theirs not in (b"", last) else line
    if len(rows) > _ROWS:
        yield f"  ({len(rows) - _ROWS} more rows are not shown)"


def _as_lists(expected: list[int | str], body: bytes | None, at: int, note: str) -> Iterator[str]:
    theirs = None
    if body is not None:
        # Up to the difference the items are the right ones, also for a text that is not ASCII.
        theirs = list(map(ascii, expected[:at] + handout.as_list(body[at:])))
    return _compare_rows(list(map(ascii, expected)), theirs, ("[", ", ", "]"), note)


def _as_strings(expected: bytes, found: bytes | None, note: str) -> Iterator[str]:
    def characters(data: bytes) -> list[str]:
        return [printable.data(bytes([byte])).replace("'", "\\'") for byte in data]

    theirs = None if found is None else characters(found)
    return _compare_rows(characters(expected), theirs, ("'", "", "'"), note)


def _in_hexadecimal(expected: bytes, found: bytes | None) -> Iterator[str]:
    theirs = None if found is None else printable.hexadecimal(found).split()
    return _compare_rows(printable.hexadecimal(expected).split(), theirs, ("", " ", ""), "")


def _compare_rows(
    expected: Sequence[str], found: Sequence[str] | None, marks: tuple[str, str, str], note: str
) -> Iterator[str]:
    """Yield two rows of items, and a mark under the first that differs.

    `marks` are what opens a row, what stands between its items, and what closes it.
    """
    opening, between, closing = marks
    at = 0
    while found is not None and expected[at : at + 1] == found[at : at + 1] and at < len(expected):
        at += 1
    before = opening + "".join(item + between for item in expected[:at])
    hidden = max(len(before) - _WIDTH // 2, 0) if len(before) > _WIDTH * 2 // 3 else 0

    def row(items: Sequence[str]) -> str:
        whole = opening + between.join(items) + closing
        return _clip(f"...{whole[hidden + 3 :]}" if hidden else whole) or "nothing"

    yield _field("expected:", row(expected))
    if found is not None:
        yield _field("found:", row(found))
        yield " " * (_LABEL + len(before) - hidden) + "^ the first difference"
        if note:
            yield note


def _string(data: bytes) -> str:
    return ascii(data.decode("latin-1"))


def _abridge(text: str, focus: int) -> str:
    """Cut a long input to the width, keeping the part around position `focus`, and the end.

    The end is always kept, since many bugs are set off by what comes last.
    """
    if len(text) <= _WIDTH:
        return text
    room = _WIDTH - _KEPT_END - 2 * len("...")
    start = max(focus - room // 2, 0)
    if start + room >= len(text) - _KEPT_END:
        return "..." + text[-(_WIDTH - len("...")) :]
    return f"{'...' if start else ''}{text[start : start + room]}...{text[-_KEPT_END:]}"


def _clip(text: str) -> str:
    return printable.clip(text, _WIDTH)


def _field(label: str, value: str) -> str:
    return label.ljust(_LABEL) + value
