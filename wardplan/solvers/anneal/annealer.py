"""One annealing walk: its state, its temperatures, and the price of breaking a hard rule."""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wardplan.core.base import Values
from wardplan.core.tables import Tally
from wardplan.models.moves import Move
from wardplan.solvers.anneal import kernel, moves
from wardplan.solvers.anneal.graph import GraphBuilder
from wardplan.solvers.anneal.kernel import T_BEST, T_HARD, T_SOFT
from wardplan.solvers.anneal.moves_kernel import Choices, General
from wardplan.solvers.compiled import jit
from wardplan.solvers.search import Search

_CHUNK_SECONDS = 0.02
_REPORT_SECONDS = 0.5
_NO_SAMPLES = np.zeros(0)


@dataclass(frozen=True)
class _Compiled:
    graph: kernel.Graph
    # Their prices are for a base of 1.
    nodes: NDArray[Any]
    choices: Choices
    general: General
    tasks: int
    loads: int
    has_picks: bool
    counts: list[int]
    first_cell: dict[Tally, int]


def _compile(search: Search, rank: int) -> _Compiled:
    builder = GraphBuilder(search, rank)
    return _Compiled(
        *builder.graph(),
        moves.choices(search, builder.features),
        moves.general(search),
        builder.tasks,
        builder.loads,
        builder.has_picks,
        builder.counts,
        builder.first_cell,
    )


class Annealer:
    """Minimises the cost at `rank`. Walks of one search share the compiled model."""

    state: kernel.State
    # The cost of the best state that the search has been offered.
    _offered: float

    def __init__(self, search: Search, rank: int = 1, seed: int = 0) -> None:
        self.random = np.random.default_rng([search.seed, seed])
        self._run = jit.runner(search)(kernel.anneal_steps)
        self._model = search.shared((_Compiled, rank), lambda: _compile(search, rank))
        self._row_price, self._base, self._chunk = 1.0, 1.0, 200
        self._hard = np.flatnonzero(self._model.nodes["hard"])
        self.use(())
        self.restart(search.start_values())

    @classmethod
    def of_worker(cls, search: Search, rank: int) -> Annealer:
        """The calling thread's own."""
        key = cls, rank, threading.get_ident()
        seeds = search.shared((cls, "seeds"), lambda: itertools.count(1))
        return search.shared(key, lambda: cls(search, rank, seed=next(seeds)))

    def use(self, offered: Sequence[Move], old: Values | None = None) -> None:
        """From the next restart on, draw these moves in place of the general ones."""
        self.moves = moves.offered(offered, self._model.first_cell, old)

    def _new_slack(self) -> NDArray[np.float64]:
        """So large that no move is given up until its kind has been seen in full for a while."""
        return np.full((1 + len(self.moves.kinds), len(self._model.graph.gates)), 1e6)

    def follow(self, other: Annealer) -> None:
        """Go on from where another walk of the same model is."""
        self.state = kernel.State(*(array.copy() for array in other.state))
        self._row_price, self._offered = other._row_price, other._offered

    def restart(self, values: Values) -> None:
        model, size, nodes = self._model, len(values), len(self._model.nodes)
        zeros = partial(np.zeros, dtype=np.int64)
        self.state = kernel.State(
            values=values.copy(),
            best=values.copy(),
            unsaved=zeros(size),
            is_unsaved=np.zeros(size, bool),
            nodes=model.nodes.copy(),
            trace=zeros((len(model.graph.places), 3)),
            tasks=zeros((model.tasks, 3)),
            loads=zeros(model.loads),
            totals=np.zeros(5),
            watch=np.full((nodes * model.has_picks, 4), -1, np.int64),
            first_watcher=np.full(size, -1, np.int64),
            slack=self._new_slack(),
            counts=np.array(model.counts, np.int32),
        )
        self.state.totals[T_BEST] = self._offered = np.inf
        self._due = time.monotonic() + _REPORT_SECONDS + size / 10_000
        self.steps(0, 0.0)

    @property
    def violation(self) -> float:
        return float(self.state.totals[T_HARD])

    @property
    def cost(self) -> float:
        return float(self.state.totals[T_SOFT])

    @property
    def energy(self) -> float:
        """The cost, with the broken rules at their present prices."""
        nodes = self.state.nodes[self._hard]
        return self.cost + float(nodes["price"] @ nodes["output"])

    def steps(
        self,
        count: int,
        temperature: float,
        strict: bool = False,
        rises: NDArray[np.float64] = _NO_SAMPLES,
    ) -> None:
        model = self._model
        if not count or len(model.general.movable):
            self._run(
                model.graph,
                model.choices,
                model.general,
                self.moves,
                self.state,
                self.random,
                count,
                float(temperature),
                float(self._row_price),
                strict,
                rises,
            )

    def sample_rises(self) -> NDArray[np.float64]:
        """Some of the rises in cost that moves cause from here, which set the temperatures."""
        rises = np.zeros(2000)
        self.steps(min(50_000, 40 * len(self.state.values)), 1e-9, False, rises)
        return rises[rises > 0] if rises.any() else np.ones(1)

    def cool(
        self,
        search: Search,
        values: Values,
        seconds: float,
        heat: float = 1.0,
        strict: bool = False,
    ) -> None:
        """One cooling from `values`. `heat` 1 melts the schedule, and 0 only stirs its details."""
        smallest, large = self._rises
        self.restart(values)
        if search.findings.best and values is search.findings.best.values:
            self._offered = self.state.totals[T_BEST]
        self.price_rules(2 * large)
        warm = 0.7 * smallest
        hot = warm * max(1, 0.2 * large / warm) ** heat
        self.walk(search, seconds, hot, 0.12 * smallest, strict_from=0 if strict else 0.9)
        self.offer(search)

    @cached_property
    def _rises(self) -> tuple[float, float]:
        rises = self.sample_rises()
        return float(rises.min()), float(np.quantile(rises, 0.75))

    def price_rules(self, base: float) -> None:
        """Start each hard rule at this price for a typical breach."""
        self.state.nodes["price"] = base * self._model.nodes["price"]
        self._row_price = self._base = base

    def walk(
        self,
        search: Search,
        seconds: float,
        hot: float,
        cold: float,
        *,
        strict_from: float = 0,
        quiet: bool = False,
    ) -> None:
        """Go on from here, cooling. After `strict_from` of the time, what is valid stays so.

        Gains are offered to the search now and then, unless it is `quiet`.
        """
        started, totals = time.monotonic(), self.state.totals
        while (now := time.monotonic()) < started + seconds and not search.stopped:
            progress = (now - started) / seconds
            strict = progress >= strict_from and not self.violation
            self.steps(self._chunk, hot * (cold / hot) ** progress, strict)
            search.findings.count("moves", self._chunk)
            pace = _CHUNK_SECONDS / max(1e-6, time.monotonic() - now)
            self._chunk = max(10, int(self._chunk * min(2, pace)))
            self._reprice()
            is_due = not quiet and (now > self._due or not search.findings.best)
            if is_due and totals[T_BEST] < self._offered:
                self.offer(search)
                # Checking is in Python, so it may take only a small part of the time.
                self._due = now + max(_REPORT_SECONDS, 20 * (time.monotonic() - now))

    def offer(self, search: Search) -> None:
        if self.state.totals[T_BEST] < self._offered:
            self._offered = self.state.totals[T_BEST]
            search.findings.offer(self.state.best.copy())

    def _reprice(self) -> None:
        """A hard rule that is broken now grows dearer, and the others fall back."""
        nodes, hard, base = self.state.nodes, self._hard, self._base
        floor = base * self._model.nodes["price"][hard]
        prices = nodes["price"][hard] * np.where(nodes["output"][hard] > 0, 1.3, 0.98)
        nodes["price"][hard] = np.clip(prices, 0.25 * floor, 1e4 * floor)
        rows_broken = self.state.trace[:, 1].any()
        self._row_price = min(
            1e4 * base, max(base, self._row_price * (1.3 if rows_broken else 0.98))
        )
