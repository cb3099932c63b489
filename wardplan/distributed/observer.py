"""The user's view of a run: what the agents report, put together and checked."""

from __future__ import annotations

from typing import Any

from wardplan.core.base import Values
from wardplan.propagators.scoring import Scored
from wardplan.solvers.search import Search


class Observer:
    """Puts the agents' reports together into schedules, and hands in the valid ones.

    A report is a dict of values by variable index, or else news, which is kept in `news` for the
    method to read. Nothing that the observer sees reaches an agent.

    Args:
        search: The running search.
        latest: Whether to keep the last valid state, which the agents agreed on, and not the best.
        every: While a run is watched, the state is checked after so many reports of values.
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
        """Take in a `report` from the agent named `agent`."""
        if isinstance(report, dict):
            for index, value in report.items():
                self.values[index] = value
            self.unseen += 1
        else:
            self.news.append(report)

    def state(self) -> Values:
        """A copy of the assignment that the reports so far add up to."""
        return self.values.copy()

    def look(self, rounds: int, nclo: int) -> None:
        """Score the state if it is new, keep it if it is valid, and trace it at `rounds` and
        `nclo`.
        """
        if not (self.unseen and self.ready):
            return
        search, self.unseen = self.search, 0
        self.seen = seen = search.scorer.score(self.state(), self.seen)
        search.findings.keep(seen, regardless=self.latest)
        objective = search.model.reported(seen.costs[0]) if seen.valid else None
        search.findings.stats.setdefault("trace", []).append((rounds, nclo, objective))
