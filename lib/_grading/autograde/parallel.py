"""Grades the students of a class on a pool of threads."""

from __future__ import annotations

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from ..._cli import signals
from ..locate.settings import StudentSettings, apply_decision
from ..roster.tasks import GradingTask
from ..running import folders
from . import extensions, scoring
from .results import StudentResult, make_result

_PROGRESS_INTERVAL = 0.2  # Seconds.


def grade_students(
    tasks: list[GradingTask],
    defaults: StudentSettings,
    export_folders: list[Path] | None,
    jobs: int,
    on_progress: Callable[[int], None],
) -> Generator[StudentResult, None, None]:
    """Grade the `tasks` on `jobs` threads, and yield their results in the order of the tasks.

    Each student is graded with the `defaults`, overridden by any decision. While it waits,
    the generator calls `on_progress` with the number of cases that the whole class has finished.
    Closing the generator stops all running programs.

    With --export, `export_folders` says where to copy the graded folder of each task.
    """
    cases_done = [0] * len(tasks)

    def grade_student(index: int) -> StudentResult:
        def count_case() -> None:
            cases_done[index] += 1

        task = tasks[index]
        settings = apply_decision(defaults, task.decision)
        export_to = export_folders[index] if export_folders else None
        autograded = scoring.autograde(task.submission, settings, count_case, export_to)
        cases_done[index] = len(autograded.verdicts)
        result = make_result(task, autograded, settings)
        if export_to and not result.passed and not autograded.hold_reasons:
            folders.discard(export_to)  # What was copied turned out to be another assignment.
        warnings = extensions.compare_with_work_in_time(task, result, defaults)
        return result._replace(warnings=result.warnings + warnings)

    pool = ThreadPoolExecutor(jobs)
    try:
        # Defer Ctrl-C. If it came while a thread was starting, the pool would lose track of that
        # thread, and shutdown() would not wait for it.
        with signals.deferred():
            futures = [pool.submit(grade_student, index) for index in range(len(tasks))]
        for future in futures:
            while not wait([future], _PROGRESS_INTERVAL).done:
                on_progress(sum(cases_done))
            yield future.result()
    finally:
        with signals.deferred():
            defaults.plan.limits.stop.set()
            pool.shutdown(cancel_futures=True)
