"""One annealing walk: its state, its temperatures, and the price of breaking a hard rule."""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wardplan.core.base import Values
from wardplan.solvers.anneal import kernel
from wardplan.solvers.anneal.graph import GraphBuilder
from wardplan.solvers.anneal.kernel import T_BEST, T_HARD, T_SOFT
from wardplan.solvers.compiled import jit
from wardplan.solvers.compiled.features import joined
from wardplan.solvers.search import Search

_CHUNK_SECONDS = 0.02
_REPORT_SECONDS = 0.5
_NO_SAMPLES = np.zeros(0)


@dataclass(frozen=True)
class _Compiled:
    graph: kernel.Graph
    moves: kernel.Moves
    unit_prices: NDArray[np.float64]
    tasks: int
    loads: int


def _compile(search: Search, rank: int) -> _Compiled:
    builder, structure = GraphBuilder(search, rank), search.structure
    features, size = builder.features, len(structure.domains)
    open_features = np.flatnonzero(features.allowed)
    choices = open_features - features.shift[features.variable[open_features]]
    lines, seat = [np.asarray(x, np.int64) for x in structure.owned], np.zeros((size, 2), np.int64)
    for owner, line in enumerate(lines):
        seat[line, 0], seat[line, 1] = owner, np.arange(len(line))
    offered = search.problem.exchangeable() if search.problem else []
    groups = [np.array([v.index for v in g], np.int64) for g in offered]
    group_of = np.full(size, -1)
    for number, group in enumerate(groups):
        group_of[group] = number
    moves = kernel.Moves(
        np.flatnonzero(structure.movable),
        _starts(structure.sizes.tolist()),
        choices,
        _starts(list(map(len, lines))),
        joined(lines),
        seat,
        _starts(list(map(len, groups))),
        joined(groups),
        group_of,
    )
    prices = np.array([node.hard / node.stride for node in builder.nodes] + [0.0])
    return _Compiled(builder.graph(), moves, prices, builder.tasks, builder.loads)


def _starts(lengths: list[int]) -> Values:
    return np.cumsum([0, *lengths], dtype=np.int64)


class Annealer:
    """Minimises the cost at `rank`. Walks of one search share the compiled model."""

    def __init__(self, search: Search, rank: int = 1, seed: int = 0) -> None:
        self.random = np.random.default_rng([search.seed, seed])
        self._run = jit.runner(search)(kernel.anneal_steps)
        self._model = search.shared((_Compiled, rank), lambda: _compile(search, rank))
        self._row_price, self._chunk = 1.0, 200
        self.restart(search.start_values())
        self.smallest, self.large = self._sample_rises()

    @classmethod
    def of_worker(cls, search: Search, rank: int) -> Annealer:
        """The calling thread's own."""
        key = cls, rank, threading.get_ident()
        return search.shared(key, lambda: cls(search, rank, seed=len(search.findings.makers)))

    def restart(self, values: Values) -> None:
        model, size, nodes = self._model, len(values), len(self._model.graph.nodes)
        zeros = partial(np.zeros, dtype=np.int64)
        self.state = kernel.State(
            values=values.copy(),
            best=values.copy(),
            unsaved=zeros(size),
            is_unsaved=np.zeros(size, bool),
            sums=zeros(nodes),
            outputs=zeros(nodes),
            prices=model.unit_prices.copy(),
            trace=zeros((len(model.graph.places), 3)),
            tasks=zeros((model.tasks, 3)),
            loads=zeros(model.loads),
            totals=np.zeros(5),
        )
        self.state.totals[T_BEST] = np.inf
        self.steps(0, 0.0)

    @property
    def violation(self) -> float:
        return float(self.state.totals[T_HARD])

    @property
    def cost(self) -> float:
        return float(self.state.totals[T_SOFT])

    def steps(
        self,
        count: int,
        temperature: float,
        strict: bool = False,
        rises: NDArray[np.float64] = _NO_SAMPLES,
    ) -> None:
        model = self._model
        if not count or len(model.moves.movable):
            self._run(
                model.graph,
                model.moves,
                self.state,
                self.random,
                count,
                float(temperature),
                float(self._row_price),
                strict,
                rises,
            )

    def _sample_rises(self) -> tuple[float, float]:
        """The smallest and a large rise in cost that moves cause, which set the temperatures."""
        rises = np.zeros(2000)
        self.steps(min(50_000, 40 * len(self.state.values)), 1e-9, False, rises)
        rises = rises[rises > 0]
        return (float(rises.min()), float(np.quantile(rises, 0.75))) if len(rises) else (1.0, 1.0)

    def cool(
        self,
        search: Search,
        values: Values,
        seconds: float,
        heat: float = 1.0,
        strict: bool = False,
    ) -> None:
        """One cooling from `values`. `heat` 1 melts the schedule, and 0 only stirs its details."""
        self.restart(values)
        base = 2 * self.large
        self.state.prices[:] = base * self._model.unit_prices
        self._row_price = base
        cold, warm = 0.12 * self.smallest, 0.7 * self.smallest
        hot = warm * max(1, 0.2 * self.large / warm) ** heat
        started = time.monotonic()
        due = started + _REPORT_SECONDS + len(values) / 10_000
        best = self.state.totals[T_BEST] if search.best and values is search.best.values else np.inf
        while (now := time.monotonic()) < started + seconds and not search.over:
            progress = (now - started) / seconds
            self.steps(
                self._chunk,
                hot * (cold / hot) ** progress,
                strict or (progress > 0.9 and not self.violation),
            )
            search.count("moves", self._chunk)
            pace = _CHUNK_SECONDS / max(1e-6, time.monotonic() - now)
            self._chunk = max(10, int(self._chunk * min(2, pace)))
            self._reprice(base)
            if self.state.totals[T_BEST] < best and (now > due or not search.best):
                best = self.state.totals[T_BEST]
                search.offer(self.state.best.copy())
                # Checking is in Python, so it may take only a small part of the time.
                due = now + max(_REPORT_SECONDS, 20 * (time.monotonic() - now))
        if self.state.totals[T_BEST] < best:
            search.offer(self.state.best.copy())

    def _reprice(self, base: float) -> None:
        """A hard rule that is broken now grows dearer, and the others fall back."""
        prices, floor = self.state.prices, base * self._model.unit_prices
        broken = self.state.outputs > 0
        prices[:] = np.clip(prices * np.where(broken, 1.3, 0.98), 0.25 * floor, 1e4 * floor)
        rows_broken = self.state.trace[:, 1].any()
        self._row_price = min(
            1e4 * base, max(base, self._row_price * (1.3 if rows_broken else 0.98))
        )
