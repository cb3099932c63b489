"""A connection to Dask distributed, which does all the transport and scheduling."""

from __future__ import annotations

import logging
import os
import pickle
import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any, Self

from wardplan.core.errors import MethodError, suggest
from wardplan.core.shipping import pack
from wardplan.solvers.run import available_cores

LOCAL = "local"
_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.05


class ClusterLost(MethodError):  # noqa: N818
    """The scheduler has gone, or a task keeps killing its workers."""


@contextmanager
def _deaf_to_the_terminal() -> Iterator[None]:
    """Processes started inside leave Ctrl-C and hang-ups to this one, which ends them in order."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    deaf_to = [getattr(signal, name) for name in ("SIGINT", "SIGHUP") if hasattr(signal, name)]
    before = signal.pthread_sigmask(signal.SIG_BLOCK, deaf_to)
    # Starting the tracker undoes part of the mask, so it is done now and the mask is set again.
    resource_tracker.ensure_running()
    signal.pthread_sigmask(signal.SIG_BLOCK, deaf_to)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _safe_path() -> Iterator[None]:
    """Python processes started inside do not import from the current folder, as with `-P`."""
    added = "PYTHONSAFEPATH" not in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if added:
            os.environ.pop("PYTHONSAFEPATH", None)


class Cluster:
    """A connection to a Dask cluster, on which agents or the runs of `compare` are spread.

    In a `with` block one connection serves several solves; otherwise each makes its own. The
    methods need an open connection. Dask comes with the extra `wardplan[cluster]`.

    Args:
        address: A Dask scheduler's address, or "local" to start processes on 127.0.0.1.
        place: For each agent that must run on a certain worker, that worker's name.
        workers: How many processes a local cluster starts; by default one for each core.

    Example:
        ```python
        with wardplan.Cluster(workers=2) as cluster:
            result = wardplan.solve(problem, "dsa", cluster=cluster)
        ```
    """

    def __init__(
        self,
        address: str = LOCAL,
        *,
        place: Mapping[str, str] | None = None,
        workers: int | None = None,
    ) -> None:
        self.address, self.place, self._size = address, dict(place or {}), workers
        self.client: Any = None
        self._stack, self._users = ExitStack(), 0

    def __enter__(self) -> Self:
        if not self._users:
            with ExitStack() as stack, _safe_path(), _deaf_to_the_terminal():
                self._connect(stack)
                self._stack = stack.pop_all()
        self._users += 1
        return self

    def __exit__(self, *error: object) -> None:
        self._users -= 1
        if not self._users:
            with suppress(OSError):
                self._stack.close()

    def _connect(self, stack: ExitStack) -> None:
        try:
            import distributed
        except ImportError:
            raise MethodError(
                "A cluster needs Dask. Install it with: pip install 'wardplan[cluster]'"
            ) from None
        dask: Any = distributed
        target = self.address
        if target == LOCAL:
            target = stack.enter_context(
                dask.LocalCluster(
                    host="127.0.0.1",
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                    n_workers=self._size or available_cores(),
                    threads_per_worker=1,
                    memory_limit=None,
                    silence_logs=logging.CRITICAL,
                )
            )
        try:
            self.client = dask.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise MethodError(
                f"There is no Dask scheduler to be had at {self.address} ({error}). "
                "Give the address that `dask scheduler` prints, or `local`."
            ) from None
        stack.callback(self._disconnect)

    def _disconnect(self) -> None:
        # A timeout in Dask can surface as UnboundLocalError. Either way the connection is over.
        with suppress(TimeoutError, UnboundLocalError):
            self.client.close(timeout=2)

    def workers(self) -> dict[str, Any]:
        """The cluster's workers: a dict from each name as text to the name as Dask knows it."""
        found = self.client.scheduler_info(n_workers=-1)["workers"].values()
        if not found:
            raise MethodError(f"The cluster has no worker. Start one: dask worker {self.address}")
        return {str(worker["name"]): worker["name"] for worker in found}

    def ties(self, agents: Sequence[str]) -> dict[str, Any]:
        """Check `place` against the names of the `agents`, and give each placed agent's worker."""
        workers = self.workers()
        for agent, worker in self.place.items():
            if agent not in agents:
                raise MethodError(f"There is no agent {agent!r} to place. {suggest(agent, agents)}")
            if str(worker) not in workers:
                raise MethodError(f"There is no worker {worker!r}. {suggest(worker, workers)}")
        return {agent: workers[str(worker)] for agent, worker in self.place.items()}

    def submit(self, function: Callable[..., Any], *arguments: Any, worker: Any = None) -> Any:
        """Start `function` with `arguments`, on `worker` if one is named. Returns a Dask future."""
        with self._losing():
            only = None if worker is None else [worker]
            return self.client.submit(function, *arguments, workers=only, pure=False)

    def on_each_worker(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Call `function` with the `arguments` on every worker at once, beside its tasks."""
        with self._losing():
            self.client.run(function, *arguments, on_error="ignore")

    def hold(self, thing: Any, worker: Any = None) -> Any:
        """Put `thing` on the cluster, on `worker` if one is named, and return its future.

        It is sent as a task, so that Dask can make it again if its worker dies.
        """
        return self.submit(pickle.loads, pack(thing), worker=worker)

    def result(self, future: Any, tick: Callable[[], None]) -> Any:
        """Wait for the value of `future`. `tick` is called meanwhile, and may raise to give up."""
        import asyncio  # Slow to import, and most commands use no cluster.

        async def fetch() -> Any:
            return await self.client.gather(future, asynchronous=True)

        # Dask's own `result(timeout)` has a race when the time is up, so we wait on our side.
        with self._losing():
            answer = asyncio.run_coroutine_threadsafe(fetch(), self.client.loop.asyncio_loop)
        try:
            while True:
                with self._losing():
                    if wait([answer], _POLL_SECONDS).done or answer.cancelled():
                        return answer.result()
                tick()
        finally:
            answer.cancel()

    @contextmanager
    def _losing(self) -> Iterator[None]:
        from distributed import KilledWorker

        lost = ClusterLost(
            f"The connection to the Dask scheduler at {self.address} was lost, so the search "
            "ended early. Start it again, and go on from the schedule so far with --hint."
        )
        if self.client.status != "running":
            raise lost
        try:
            yield
        except KilledWorker:
            raise ClusterLost("A task killed every worker that tried it. See their logs.") from None
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self.client.status != "running":
                raise lost from None
            raise


def connected(cluster: Cluster | str) -> Cluster:
    """For a `with` block."""
    return cluster if isinstance(cluster, Cluster) else Cluster(cluster)
