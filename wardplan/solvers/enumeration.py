"""`all_solutions`: every valid assignment of a small model."""

from __future__ import annotations

from dataclasses import dataclass, replace

from wardplan.core.result import Result
from wardplan.models.problem import Subject
from wardplan.solvers.run import new_search, supervise
from wardplan.solvers.search import Search


@dataclass(frozen=True)
class Solutions:
    """`complete` says that there is no other; it is False if a limit ended the search."""

    results: list[Result]
    complete: bool


def all_solutions(
    subject: Subject, *, limit: int | None = None, time_limit: float = 60
) -> Solutions:
    """List every assignment that keeps the hard rules of a small model, each checked and scored.

    Args:
        subject: A problem or a bare Model.
        limit: The most solutions to list.
        time_limit: Seconds of wall time.

    Returns:
        An object with `results`, a list of `Result`, and `complete`, which is False if a limit
        ended the search.
    """
    from wardplan.solvers.python_constraint.method import every_solution

    found = Solutions([], complete=False)

    def collect(search: Search) -> None:
        nonlocal found
        for values in every_solution(search):
            if len(found.results) == limit:
                return
            found.results.append(search.result("feasible", values))
            search.tick()
        found = replace(found, complete=True)

    supervise(new_search(subject, time_limit, workers=1, method="python-constraint"), collect)
    return found
