"""Parses deadlines and the dates in course sites' file names, and formats how late work is."""

from __future__ import annotations

import math
import re
import unicodedata
from contextlib import suppress
from datetime import datetime

# Each month in English, French, Spanish, Portuguese, German and Dutch, without accents.
_MONTHS = [
    "january janvier enero janeiro januar januari",
    "february fevrier febrero fevereiro februar februari",
    "march mars marzo marco marz maart mrt",
    "april avril abril",
    "may mai mayo maio mei",
    "june juin junio junho juni",
    "july juillet julio julho juli",
    "august aout agosto augustus",
    "september septembre septiembre setembro",
    "october octobre octubre outubro oktober",
    "november novembre noviembre novembro",
    "december decembre diciembre dezembro dezember",
]
_FILLER_WORDS = {"de", "at", "a", "h", "um", "om", "uhr"}  # Such as the "at" in "July 9 at 1130".


def parse_deadline(text: str) -> datetime:
    """Return the time in `text`, such as 2017-07-13T23:55-07:00, or raise ValueError.

    The time zone is required, because this machine's zone may not be the course's.
    """
    for layout in "%Y-%m-%dT%H:%M%z", "%Y-%m-%dT%H:%M:%S%z":
        with suppress(ValueError):
            time = datetime.strptime(text.replace(" ", "T", 1).replace(" ", ""), layout)
            if time.tzinfo is not None:  # From Python 3.15, %z also matches an empty string.
                return time
    raise ValueError(
        f"'{text}' is not a date and time with its zone, such as 2017-07-13T23:55-07:00"
    )


def format_duration(seconds: float) -> str:
    """Return a length of time in at most two units, such as "2 days 1 hour"."""
    rest = math.ceil(seconds)
    parts = []
    for unit, length in ("day", 86_400), ("hour", 3_600), ("minute", 60), ("second", 1):
        number, rest = divmod(rest, length)
        if number:
            parts.append(f"{number} {unit}" + ("s" if number > 1 else ""))
    return " ".join(parts[:2])


def parse_site_date(text: str) -> datetime | None:
    """Return the time in `text`, or None if it cannot be read with certainty.

    Blackboard writes "2017-07-09-23-30-01". Brightspace writes "Jul 9, 2017 1130 PM", or the same
    in the instructor's language.
    """
    with suppress(ValueError):
        return datetime.strptime(text, "%Y-%m-%d-%H-%M-%S")
    # Drop the accents, and turn "p. m." into "pm".
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower()))
    plain = re.sub(r"([ap])\.? ?m\.?$", r"\1m", plain.strip())
    words = [word for word in re.findall(r"[^\W\d_]+", plain) if word not in _FILLER_WORDS]
    numbers = re.findall(r"[0-9]+", plain)
    if len(numbers) == 3:  # A file's name cannot hold a colon, so 1:30 is written 130.
        numbers[2:] = numbers[2][:-2], numbers[2][-2:]
    if len(numbers) != 4 or not words or words[1:] not in ([], ["am"], ["pm"]):
        return None
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {words[0]}" in f" {names}"]
    with suppress(ValueError, OverflowError):
        [month] = months  # The word must be the start of just one month's name.
        day, year, hour, minute = map(int, numbers)
        if words[1:]:
            hour = hour % 12 + (12 if words[1] == "pm" else 0)
        return datetime(year, month, day, hour, minute)
    return None
