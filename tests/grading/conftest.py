import classroom
import pytest


@pytest.fixture
def grade_class(tmp_path, monkeypatch, capfd):
    return classroom.grader(tmp_path, monkeypatch, capfd)
