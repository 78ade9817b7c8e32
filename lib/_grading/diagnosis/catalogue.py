"""The mistakes that the grader can name, each with its advice and its step of the handout.

To add one, list it here, and make it on purpose: in faulty.py if it is a mistake in reading or
transforming the input, or in mistakes.py if it is one in the header or in writing the file.
"""

from __future__ import annotations

from ..cases import COURSE_BLOCK_SIZE
from ..sources import PYTHON, C
from ..verdict import Mistake

# Mistakes in the transforms.
_MTF, _RUNS = "move-to-front", "run lengths"
NEW_TO_FRONT = Mistake(
    "new symbols moved to the front", "they join the end of the list and stay there", _MTF
)
FROM_ZERO = Mistake("positions counted from 0", "they count from 1, as code 0 means a run", _MTF)
RUNS_OF_TWO = Mistake("runs of two collapsed", "only three or more 1s become a run", _RUNS)
RUN_OF_THREE = Mistake(
    "a run of exactly three left as plain 1s", "three 1s already become a run, 0 and 3", _RUNS
)
COUNT_AS_CODE = Mistake(
    "a run's count read again as a code", "after a 0, move past both it and its count", _RUNS
)
LAST_RUN = Mistake("the last run dropped", "write the pending 1s when the input ends", _RUNS)
LAST_RUN_PLAIN = Mistake(
    "the last run left as plain 81 bytes", "at the end too, three or more 1s become a run", _RUNS
)
LAST_PAIR = Mistake(
    "a last pair of 1s collapsed", "at the end too, only three or more become a run", _RUNS
)
LONG_RUN = Mistake("a run over 127 not split", "write runs of 127 and then the remainder", _RUNS)
FIRST_RUN = Mistake(
    "the first symbol's code counted in a run",
    "the 1 that announces it is not part of any run",
    _RUNS,
)
NOT_PLUS_128 = Mistake(
    "numbers not raised by 128", "add just 128 to each code and each count", None
)
MARKER_LEFT = Mistake("the end marker left in the decoded text", "drop each block's 03", "marker")
NO_MARKER = Mistake(
    "the end marker missing", "every block of a phase 1 file holds one 03", "marker"
)
MARKER_LOST = Mistake(
    "the end marker missing", "to phase 2, 03 is a character like any other", None
)
EMPTY_BLOCK = Mistake(
    "an empty block at the end", "write none after a text that fills its last block", "blocks"
)
LINE_PER_BLOCK = Mistake(
    "a newline after each block", "write the blocks with nothing between them", None
)
AS_DIGITS = Mistake("numbers written as digits", "each is one byte, its value plus 128", None)
FIXED_SIZE = Mistake(
    f"the block size fixed at {COURSE_BLOCK_SIZE}",
    "use the one from --blocksize or the input's header",
    "blocks",
)

# Mistakes in reading, in the header and in writing.
_BINARY_MODE = "open files in binary mode"
CR_AS_LF = Mistake("newlines translated on input, CR read as LF", _BINARY_MODE, "input")
NEWLINES = Mistake("newlines translated", _BINARY_MODE, None)
UTF_8 = Mistake("output written as UTF-8", "write each value as one byte", None)
NEWLINE_AFTER = Mistake(
    "the right bytes followed by a newline", "write no line end of your own", None
)
BIG_ENDIAN = Mistake("big-endian block size", "the lowest byte comes first", "header")
ONE_BYTE_SIZE = Mistake(
    "only the lowest byte of the block size written", "it takes all four", "header"
)
FIXED_FIELD = FIXED_SIZE._replace(step="header")
NO_HEADER = Mistake(
    "the header left out", "start with the magic number and the block size", "header"
)
EXTRA_AFTER_HEADER = Mistake(
    "extra bytes after the header", "the data starts right after its 8 bytes", "header"
)
JUNK_AFTER = Mistake(
    "the right bytes followed by junk", "write nothing after the last of them", None
)
UNCLOSED = Mistake(
    "the right bytes cut short",
    "they stop where a buffer would, so close the file, and check the size of each buffer",
    None,
)

# How to follow the advice in the submission's own language.
_HOW = {
    (PYTHON, CR_AS_LF): "use 'rb', or newline=''",
    (PYTHON, NEWLINES): "use 'wb', or newline=''",
    (PYTHON, UTF_8): "use 'wb', or encoding='latin-1', newline=''",
    (PYTHON, NEWLINE_AFTER): "use write(), as print() adds one",
    (C, CR_AS_LF): 'give fopen() "rb"',
    (C, NEWLINES): 'give fopen() "wb"',
    (C, NEWLINE_AFTER): "use fwrite(), and no \\n after it",
}


def with_language_advice(mistake: Mistake, language: str | None) -> Mistake:
    """Return a mistake with the advice for a language added, if there is any."""
    how = _HOW.get((language or "", mistake))
    return mistake._replace(advice=f"{mistake.advice}: in {language}, {how}") if how else mistake
