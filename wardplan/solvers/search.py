"""What a running method shares with its caller: the clock, the best answer and what is proved.

Methods report here and never name a status, so none can claim more than was checked or proved.
"""

from __future__ import annotations

import copy
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from wardplan.core.base import Values
from wardplan.core.errors import InternalError, MethodError
from wardplan.core.model import Model
from wardplan.core.result import Status
from wardplan.models.problem import Problem
from wardplan.propagators.audit import audit
from wardplan.propagators.checker import check
from wardplan.propagators.scoring import Scored, Scorer
from wardplan.solvers.structure import Structure

T = TypeVar("T")

_STAGE_SHARE = 0.6
_LATE_SHARE = 0.25


class OutOfTime(Exception):  # noqa: N818
    """Unwinds a method whose search is over."""


class Unsuitable(MethodError):  # noqa: N818
    """This method cannot take the model, though others can."""


@dataclass
class Findings:
    """The state that every view of one search shares."""

    model: Model
    # For each level, a lower bound on its cost when all earlier levels are at their optimum.
    bounds: list[int | None]
    best: Scored | None = None
    infeasible: bool = False
    stats: dict[str, Any] = field(default_factory=dict)
    curve: list[tuple[float, int]] = field(default_factory=list)
    note: str = ""
    gains: dict[int, int] = field(default_factory=dict)
    made: dict[object, Any] = field(default_factory=dict)
    makers: dict[object, threading.Lock] = field(default_factory=dict)
    stoppers: dict[Callable[[], None], Search] = field(default_factory=dict)
    lock: threading.RLock = field(default_factory=threading.RLock)

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(self.model)

    @property
    def status(self) -> Status:
        if self.best is None:
            return "infeasible" if self.infeasible else "unknown"
        return "optimal" if list(self.best.costs) == self.bounds else "feasible"


class Search:
    """A method's view of one solve."""

    def __init__(
        self,
        model: Model,
        *,
        seconds: float,
        workers: int = 1,
        seed: int = 0,
        problem: Problem[Any] | None = None,
    ) -> None:
        self.model, self.problem = model, problem
        self.hint: Values | None = None
        self.workers, self.seed = workers, seed
        # In a repair, the variables that had no value; `hint` is then the old schedule.
        self.fresh: frozenset[int] | None = None
        # What a method wants to keep for its next search of the same, changing model.
        self.memory: dict[Any, Any] = {}
        # Where agents run: a Cluster or an address, or None for the simulator.
        self.cluster: Any = None
        self.started = time.monotonic()
        self.deadline = self.started + seconds
        self.structure = Structure(model)
        self.findings = Findings(model, [None] * len(model.levels))
        self._stop = threading.Event()
        self._halts: list[Callable[[], bool]] = [self._stop.is_set]

    def within(self, seconds: float | None = None, *, workers: int | None = None) -> Search:
        """A view with less time or fewer workers."""
        view = copy.copy(self)
        if seconds is not None:
            view.deadline = min(self.deadline, time.monotonic() + seconds)
        view.workers = workers or self.workers
        return view

    def fork(self, model: Model, hint: Values | None = None) -> Search:
        """A search of another model, under this one's clock and Ctrl-C."""
        view = self.within()
        view.model, view.hint, view.structure = model, hint, Structure(model)
        shared = self.findings
        bounds: list[int | None] = [None] * len(model.levels)
        view.findings = Findings(model, bounds, stoppers=shared.stoppers, lock=shared.lock)
        return view

    def halt_when(self, condition: Callable[[], bool]) -> None:
        """End this view, and those made from it later, once the condition holds."""
        self._halts = [*self._halts, condition]

    def stop_everything(self) -> None:
        self._stop.set()

    def attempt(self, method: Callable[[Search], object]) -> None:
        """Run a method until it returns or this view's time is up. A valid hint is kept first."""

        def begin() -> None:
            if self.hint is not None and self.best is None:
                self.keep(self.scorer.score(self.start_values()))
            self.tick()
            method(self)

        self.run_all([begin])

    @property
    def focus(self) -> int:
        """The last rank worth improving now: the first that is not proved, and all near the end."""
        costs = self.best.costs if self.best else ()
        pairs = enumerate(zip(costs, self.findings.bounds, strict=False), 1)
        first_open = next((rank for rank, (cost, bound) in pairs if cost != bound), 1)
        late = self.remaining < _LATE_SHARE * (self.deadline - self.started)
        return len(self.model.levels) if late else first_open

    def stage_seconds(self, stage: int) -> float:
        """The time that a priority level may take, leaving some for any behind it."""
        return self.remaining * (_STAGE_SHARE if stage < len(self.model.levels) - 1 else 1)

    @property
    def scorer(self) -> Scorer:
        return self.findings.scorer

    @property
    def best(self) -> Scored | None:
        return self.findings.best

    @property
    def stats(self) -> dict[str, Any]:
        return self.findings.stats

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def over(self) -> bool:
        return (
            not self.remaining
            or any(halt() for halt in self._halts)
            or self.findings.status in ("optimal", "infeasible")
        )

    def tick(self) -> None:
        """Leave the method if the search is over. Call it in any long loop."""
        if self.over:
            raise OutOfTime

    def shared(self, key: object, make: Callable[[], T]) -> T:
        """What `make` gives, made once for this model however many workers ask."""
        findings = self.findings
        with findings.lock:
            lock = findings.makers.setdefault(key, threading.Lock())
        with lock:
            if key not in findings.made:
                findings.made[key] = make()
            made: T = findings.made[key]
            return made

    def count(self, name: str, more: int = 1) -> None:
        with self.findings.lock:
            self.stats[name] = self.stats.get(name, 0) + more

    def start_values(self) -> Values:
        """Where to search from: the best so far, else the hint, else each first value."""
        return self.best.values if self.best else self.structure.nearest(self.hint)

    def keep(self, scored: Scored, *, regardless: bool = False) -> None:
        """Keep a valid assignment if it is no worse than the best, or `regardless`."""
        findings = self.findings
        with findings.lock:
            best = findings.best
            if scored.valid and (regardless or best is None or scored.score <= best.score):
                findings.best = scored
                if best is not None:
                    changes = (old - new for old, new in zip(best.costs, scored.costs, strict=True))
                    worker = threading.get_ident()
                    findings.gains[worker] = self.gains() + next(filter(None, changes), 0)
                if best is None or scored.costs[0] < best.costs[0]:
                    findings.curve.append((self.elapsed, scored.costs[0]))
                self._audit()

    def gains(self) -> int:
        """What the calling thread has taken off the cost so far."""
        return self.findings.gains.get(threading.get_ident(), 0)

    def offer(self, values: Values) -> Scored:
        """Check and keep an assignment that the method holds to be valid."""
        scored = self.scorer.score(values, self.best)
        if not scored.valid:
            broken = "; ".join(v.message for v in check(self.model, values).violations[:1])
            audit(self.model, values)
            raise InternalError(f"The checker refused a solver's answer ({broken}).")
        self.keep(scored)
        return scored

    def prove_bound(self, cost: int, stage: int = 0) -> None:
        """No valid assignment that is optimal at all earlier levels costs less at this one."""
        with self.findings.lock:
            known = self.findings.bounds[stage]
            self.findings.bounds[stage] = cost if known is None else max(known, cost)
            self._audit()

    def prove_floors(self) -> None:
        """Bound each level by the least that its constraints could cost, taken one by one."""
        scorer = self.scorer
        for stage in range(len(self.model.levels)):
            least = (
                scorer.factor[i] * scorer.entries[i].constraint.least()
                for i in scorer.of_rank(stage + 1)
            )
            self.prove_bound(sum(least), stage)

    def prove_exhausted(self) -> None:
        """Nothing better than the best exists; with no best, nothing valid does."""
        with self.findings.lock:
            if self.best is None:
                self.findings.infeasible = True
            else:
                self.findings.bounds = list(self.best.costs)

    def prove_infeasible(self) -> None:
        with self.findings.lock:
            self.findings.infeasible = True
            self._audit()

    def _audit(self) -> None:
        if self.best is None:
            return
        contradicted = self.findings.infeasible
        for cost, bound in zip(self.best.costs, self.findings.bounds, strict=True):
            if cost != bound:
                contradicted |= bound is not None and cost < bound
                break
        if contradicted:
            audit(self.model, self.best.values)
            raise InternalError("A checked schedule contradicts a solver's proof.")

    @contextmanager
    def stoppable(self, stop: Callable[[], None]) -> Iterator[None]:
        """Have `stop` called, repeatedly, if the search ends while foreign code is running."""
        with self.findings.lock:
            self.findings.stoppers[stop] = self
        try:
            yield
        finally:
            with self.findings.lock:
                del self.findings.stoppers[stop]

    def stop_overdue(self) -> None:
        with self.findings.lock:
            overdue = [stop for stop, view in self.findings.stoppers.items() if view.over]
        for stop in overdue:
            stop()

    def run_all(self, jobs: Sequence[Callable[[], object]]) -> None:
        """Run jobs side by side until each returns or runs out of time. An error stops all."""

        def guarded(job: Callable[[], object]) -> None:
            try:
                with suppress(OutOfTime):
                    job()
            except BaseException:
                self.stop_everything()
                raise

        if len(jobs) == 1:
            guarded(jobs[0])
            return
        with ThreadPoolExecutor(len(jobs)) as pool:
            list(pool.map(guarded, jobs))
