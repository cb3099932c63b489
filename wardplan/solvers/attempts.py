"""Has a constructive method heed the rules that were added to its problem, and try again if an
early choice turns out to have spoilt one."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from wardplan.core.base import Values
from wardplan.core.model import Entry
from wardplan.propagators.outlook import Hindsight, Outlook, looks_ahead
from wardplan.propagators.scoring import Scored
from wardplan.solvers.search import Search

_MOST_ATTEMPTS = 5
# The share of the time that is kept for finishing a schedule without weighing soft rules.
_RESERVE = 0.3


@dataclass(frozen=True)
class Brief:
    """The rules that one attempt of a constructive method should heed. See `best_attempt`.

    Attributes:
        entries: The soft rules that were added to the problem, and hard ones that were left broken.
        hindsight: What the attempt before teaches, if there was one.
        pressing: The variables of hard rules that stayed broken even so. Decide these first.
    """

    entries: Sequence[Entry] = ()
    hindsight: Hindsight | None = None
    pressing: Collection[int] = ()

    def outlook(self, search: Search, going_without: Collection[Entry] = ()) -> Outlook:
        """An `Outlook` that prices choices by the brief's entries.

        Args:
            search: The running search. When its time runs short, every choice becomes free.
            going_without: The problem's own costs of leaving something out, which are priced too.
        """
        if not self.entries:
            return Outlook(search.model, ())
        own = [entry for entry in search.model.entries if entry.weight and entry in going_without]
        domains = dict(enumerate(search.structure.domains))
        for entry in self.entries:
            # A domain that already obeys the rule would hide the choices that break it.
            if entry.weight is None and len(entry.scope) == 1:
                domains.pop(entry.scope.item(), None)
        outlook = Outlook(search.model, [*self.entries, *own], domains, self.hindsight)
        reserve = _RESERVE * search.time_left

        def hurried() -> bool:
            if late := search.time_left < reserve:
                search.findings.stats["soft_rules"] = (
                    "not weighed to the end: the time was running out"
                )
            return late

        outlook.hurried = hurried
        return outlook


class Attempt(Protocol):
    """What a constructive method leaves: a value for each variable, and for what it left out the
    values that it would otherwise have had."""

    values: Values
    forgone: dict[int, int]


A = TypeVar("A", bound=Attempt)


def added_rules(search: Search, built_in: Collection[Entry]) -> list[Entry]:
    """The entries from the catalogue and from users: not the problem's own, nor a repair's."""
    assert search.problem
    stated = set(search.problem.model.entries)
    return [x for x in search.model.entries if x in stated and x not in built_in and x.level > 0]


def best_attempt(search: Search, built_in: Collection[Entry], make: Callable[[Brief], A]) -> A:
    """Run a constructive method, and again if its early choices broke a rule that was added.

    A later attempt counts only if it does better by the added rules. With none of those, or none
    broken, there is just one attempt. The best is handed in to the search, and returned.

    Args:
        search: The running search, which must have a problem.
        built_in: The entries that the method heeds by its own design.
        make: Builds a schedule for a `Brief`. It returns an object with `values`, an assignment,
            and `forgone`: by index, the values that what it left out would otherwise have had.
    """
    added, scorer = added_rules(search, built_in), search.scorer
    position = {entry: i for i, entry in enumerate(scorer.entries)}
    wishes = [entry for entry in added if entry.weight]

    def attempt(brief: Brief) -> tuple[A, Scored]:
        made = make(brief)
        return made, search.findings.score(made.values.copy())

    def standing(scored: Scored) -> list[int]:
        costs = [scored.score[0], *(0 for _ in scored.costs)]
        for i in map(position.__getitem__, wishes):
            costs[scorer.rank[i]] += scorer.factor[i] * scored.amounts.item(i)
        return costs

    def broken_in(scored: Scored) -> list[Entry]:
        counting = (entry for entry in added if entry.weight != 0)
        return [x for x in counting if scored.amounts[position[x]] > x.constraint.least()]

    available = search.time_left
    best, kept = attempt(Brief(wishes))
    seconds = available - search.time_left
    search.findings.keep(kept)
    made, latest, broken = best, kept, dict[Entry, None]()
    for turn in range(1, _MOST_ATTEMPTS):
        now = broken_in(latest)
        hard = [entry for entry in now if entry.weight is None]
        earlier = latest.values.copy()
        if now and made.forgone:
            # A rule that was met only by leaving something out is in the way too.
            earlier[list(made.forgone)] = list(made.forgone.values())
            now += broken_in(scorer.score(earlier, latest))
        # In a repair, what was kept from the old schedule may be at fault.
        mendable = any(looks_ahead(entry) or search.fresh is not None for entry in now)
        stalled = latest is not kept or search.time_left < 2 * seconds
        if not (hard or mendable) or (kept.valid and stalled):
            break
        broken |= dict.fromkeys(now)
        heeded = [*wishes, *(entry for entry in broken if entry.weight is None)]
        pressing = {index for entry in hard for index in entry.scope.tolist()} if turn > 1 else ()
        made, latest = attempt(Brief(heeded, Hindsight(earlier, set(broken)), pressing))
        if standing(latest) < standing(kept) and latest.score <= kept.score:
            best, kept = made, latest
            search.findings.keep(kept)
    if wishes and not kept.valid:
        # A wish has led where a hard rule cannot be met, and any schedule is better than none.
        best, kept = attempt(Brief())
        search.findings.keep(kept)
    return best
