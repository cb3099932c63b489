"""The user's view of a run: what the agents report, put together and checked."""

from __future__ import annotations

from typing import Any

from wardplan.core.base import Values
from wardplan.propagators.scoring import Scored
from wardplan.solvers.search import Search


class Observer:
    """A report is a dict of values by variable index, or else news for the method to read.

    The best valid state is kept, or with `latest` the last one: what the agents have agreed on.
    Nothing that the observer sees reaches an agent.
    """

    def __init__(self, search: Search, *, latest: bool = False, every: int = 1) -> None:
        self.search, self.latest, self.every = search, latest, every
        self.values = search.start_values().copy()
        self.news: list[Any] = []
        # Reports since the last look. While a run is watched, it looks after `every` so many.
        self.unseen = 1
        # Until it is ready, the agents have no whole state to look at.
        self.ready = True
        self.seen: Scored | None = None

    def hear(self, agent: str, report: Any) -> None:
        if isinstance(report, dict):
            for index, value in report.items():
                self.values[index] = value
            self.unseen += 1
        else:
            self.news.append(report)

    def state(self) -> Values:
        return self.values.copy()

    def look(self, rounds: int, nclo: int) -> None:
        if not (self.unseen and self.ready):
            return
        search, self.unseen = self.search, 0
        self.seen = seen = search.scorer.score(self.state(), self.seen)
        search.findings.keep(seen, regardless=self.latest)
        objective = search.model.reported(seen.costs[0]) if seen.valid else None
        search.findings.stats.setdefault("trace", []).append((rounds, nclo, objective))
