"""What a filter is, and the one for plain conditions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection

from wardplan.propagators.store import no_reason
from wardplan.propagators.terms import Term


class Filter(ABC):
    """Removes values that one constraint does not support, and fails if it cannot hold.

    It may miss removals, but once its variables are fixed it fails exactly when it is broken.
    """

    @abstractmethod
    def run(self, changed: Collection[int] | None, thorough: bool) -> None:
        """`changed` holds the variables narrowed since the last run; None means any may be.

        Costly reasoning over the unfixed variables is left out unless `thorough`.
        """


class Ceiling(Filter):
    """Keeps a term at or below a `limit` that a method moves; None switches it off."""

    def __init__(self, term: Term, limit: int | None = None) -> None:
        self.term, self.limit = term, limit

    def run(self, changed: Collection[int] | None, thorough: bool) -> None:
        if self.limit is not None:
            self.term.cap(1, self.limit, no_reason)


class Holds(Filter):
    def __init__(self, condition: Term) -> None:
        self.condition = condition

    def run(self, changed: Collection[int] | None, thorough: bool) -> None:
        self.condition.cap(-1, -1, no_reason)
