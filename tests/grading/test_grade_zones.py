"""A time needs its zone, or the work that is graded would depend on the machine's zone."""

from datetime import datetime, timezone

import pytest
from support import refused

from lib._grading.collect import dates, gradescope

NOON = datetime(2026, 7, 15, 12, tzinfo=timezone.utc)


@pytest.mark.parametrize(
    "text", ["2026-07-15T05:00-07:00", "2026-07-15 05:00:00 -0700", "2026-07-15T12:00Z"]
)
def test_a_deadline_with_a_zone_is_read(text):
    assert dates.parse_deadline(text) == NOON


@pytest.mark.parametrize("text", ["2026-07-15T05:00", "2026-07-15T05:00:00", "2026-07-15 05:00 "])
def test_a_deadline_without_a_zone_is_refused(run, text):
    result = run("grade", "--phase", 2, "--class", ".", "--due", text)
    refused(result, "with its zone", status=2)


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("2026-07-15 12:00:00.000000000 Z", NOON),
        ("'2026-07-15 05:00:00.250000000 -07:00'", NOON),
        ("2026-07-15 12:00:00.000000000", None),
        ("2026-07-15 12:00:00", None),
    ],
)
def test_a_gradescope_time_without_a_zone_is_unknown(tmp_path, text, time):
    (tmp_path / gradescope.METADATA).write_text(f"submission_1:\n  :created_at: {text}\n")
    assert gradescope.read_metadata(tmp_path)["submission_1"].time == time
