"""Grades the students of a class on a pool of threads."""

from __future__ import annotations

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait

from ..._cli import signals
from ..locate.settings import StudentSettings, apply_decision
from ..roster.tasks import GradingTask
from . import scoring
from .results import StudentResult, make_result

_PROGRESS_INTERVAL = 0.2  # Seconds.


def grade_students(
    tasks: list[GradingTask],
    defaults: StudentSettings,
    jobs: int,
    on_progress: Callable[[int], None],
) -> Generator[StudentResult, None, None]:
    """Grade the `tasks` on `jobs` threads, and yield their results in the order of the tasks.

    Each student is graded with the `defaults`, overridden by any decision. While it waits,
    the generator calls `on_progress` with the number of cases that the whole class has finished.
    Closing the generator stops all running programs.
    """
    cases_done = [0] * len(tasks)

    def grade_student(index: int) -> StudentResult:
        def count_case() -> None:
            cases_done[index] += 1

        task = tasks[index]
        settings = apply_decision(defaults, task.decision)
        autograded = scoring.autograde(task.submission, settings, count_case)
        cases_done[index] = len(autograded.verdicts)
        return make_result(task, autograded, settings)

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
