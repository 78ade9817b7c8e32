"""Names, text and bytes in forms that are safe and clear on one line of a terminal."""

from __future__ import annotations

_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}


def line(text: str) -> str:
    """Return the text with control characters and undecodable bytes as backslash escapes."""
    return text if text.isprintable() else "".join(map(_character, text))


def data(raw: bytes) -> str:
    """Return bytes as ASCII, with backslash escapes for all but the visible characters."""
    return line(raw.replace(b"\\", b"\\\\").decode("ascii", "surrogateescape"))


def byte(value: int) -> str:
    """Return one byte in quotes."""
    return f"'{data(bytes([value]))}'"


def listing(raw: bytes, width: int) -> str:
    """Return bytes with spaces between, as many as fit `width` columns."""
    names = ["' '" if value == 0x20 else data(bytes([value])) for value in raw[:width]]
    if len(" ".join(names)) > width:
        while len(" ".join(names)) > width - 4:
            names.pop()
        names.append("...")
    return " ".join(names)


def hexadecimal(raw: bytes) -> str:
    """Return bytes as pairs of hexadecimal digits."""
    return raw.hex(" ").upper()


def clip(text: str, width: int) -> str:
    """Return the text, ending in dots if it had to be cut to `width` columns."""
    return text if len(text) <= width else text[: width - 3] + "..."


def _character(char: str) -> str:
    code = ord(char)
    if char.isprintable():
        return char
    if code < 0x80 or 0xDC80 <= code <= 0xDCFF:  # The second is how Python holds a stray byte.
        return _ESCAPES.get(char, f"\\x{code & 0xFF:02x}")
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
