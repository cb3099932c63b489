"""`start`: a search that runs in the background, to be watched and stopped."""

from __future__ import annotations

import atexit
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from typing import Any

from wardplan.core.result import Result
from wardplan.models.problem import Subject
from wardplan.solvers.reading import Schedule
from wardplan.solvers.registry import MethodLike
from wardplan.solvers.run import Progress, Watcher, conclude, progress_of, set_up, supervise
from wardplan.solvers.search import Search


class Job:
    """A running search, as `start` gives it. Any thread may use it, and several may run at once.

    As a context manager it cancels the search, and waits for it, when the block ends.
    """

    def __init__(
        self, search: Search, step: Callable[[Search], None], progress: Watcher | None
    ) -> None:
        """Run `step` on `search` in a new thread, and report to `progress`."""
        self._search = search
        self._answer: Future[Result] = Future()
        # Python cannot exit cleanly while a solver runs.
        atexit.register(self.__exit__)
        threading.Thread(target=self._work, args=(step, progress), daemon=True).start()

    def _work(self, step: Callable[[Search], None], progress: Watcher | None) -> None:
        try:
            supervise(self._search, step, progress)
            self._answer.set_result(conclude(self._search))
        except BaseException as error:
            self._answer.set_exception(error)
        finally:
            atexit.unregister(self.__exit__)

    @property
    def done(self) -> bool:
        """Whether the search has ended, so that `result` will not wait."""
        return self._answer.done()

    @property
    def best(self) -> Result | None:
        """The best checked schedule so far, if there is one."""
        if self.done and self._answer.exception() is None:
            return self.result() if self.result().found else None
        return self._search.best

    @property
    def progress(self) -> Progress:
        """The best cost, the bound and the gap so far. It is cheaper to ask for than `best`."""
        return progress_of(self._search)

    def cancel(self) -> None:
        """Ask the search to end, without waiting. `result` then gives the best so far."""
        if not self.done:
            self._search.findings.stats["interrupted"] = True
            self._search.stop()

    def result(self, timeout: float | None = None) -> Result:
        """Wait for the answer, as `solve` would give it, or raise what the search raised.

        Ctrl-C cancels the search, and its best is returned.

        Args:
            timeout: Seconds after which to raise TimeoutError. The search goes on.
        """
        try:
            return self._answer.result(timeout)
        except KeyboardInterrupt:
            self.cancel()
            return self._answer.result()

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *error: object) -> None:
        self.cancel()
        wait([self._answer])


def start(
    subject: Subject,
    method: MethodLike = "auto",
    *,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    hint: Schedule | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Watcher | None = None,
    cluster: Any = None,
) -> Job:
    """Begin a `solve` in the background, and return at once. Leave `subject` alone meanwhile.

    Args:
        subject: A problem or a bare Model.
        method: A method's name, a function of your own, or `"FILE.py:FUNCTION"`.
        time_limit: Seconds of wall time.
        workers: Threads; by default one for each core.
        seed: The seed for random choices.
        hint: A schedule to start from.
        options: The method's settings.
        progress: Called with a `Progress` many times a second, from another thread.
        cluster: Where agents run.

    Example:
        ```python
        job = wardplan.start(roster, time_limit=600)
        while not job.done and job.best is None:
            time.sleep(0.1)
        job.cancel()
        print(job.result().objective)
        ```
    """
    search, step = set_up(subject, method, time_limit, workers, seed, hint, options, cluster)
    return Job(search, step, progress)
