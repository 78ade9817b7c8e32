"""Hypothesis, seeded. Where it is not installed, each test that needs it skips and the rest run."""

import os
from unittest import mock

import pytest

try:
    from hypothesis import HealthCheck, assume, given, settings
    from hypothesis import strategies as st
except ImportError:
    if os.environ.get("CI"):
        raise
    assume = st = mock.MagicMock()

    def given(*_strategies, **_named):
        return pytest.mark.skip("hypothesis is not installed")
else:
    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=60,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")

__all__ = ["assume", "given", "st"]
