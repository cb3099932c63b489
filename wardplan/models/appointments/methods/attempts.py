"""Runs a baseline on a clinic, and backtracks if its first choices break an added soft rule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import count

from wardplan import Cumulative, NoOverlap, Search
from wardplan.methods import Brief, best_attempt
from wardplan.models import Cost, Entry
from wardplan.models.appointments.methods.booker import Booker
from wardplan.models.appointments.problem import Appointments
from wardplan.models.appointments.vocabulary import Visit

Attempt = Callable[[Brief, Mapping[Visit, int]], Booker]

# Backtracking runs the whole queue again and again, until it has served this many appointments.
_MOST_SERVED = 3000
# The share of the time that it leaves for the rest of the method.
_RESERVE = 0.3
# A `cost` is never met or broken, and a crowded resource is priced in full at each choice.
_NO_BACKTRACKING = Cost, NoOverlap, Cumulative


def book_clinic(clinic: Appointments, search: Search, serve: Callable[[Booker], None]) -> Booker:
    """Keep the bookings that stand, have `serve` book the rest, and offer the schedule.

    Whoever has no slot is refused. If a rule forbids that, there is no schedule to keep.
    """

    def attempt(brief: Brief, passes: Mapping[Visit, int]) -> Booker:
        booker = Booker(clinic, search, brief, passes)
        kept = booker.keep_hinted()
        if brief.pressing:
            # Those whom a hard rule needs are served first, like required patients.
            booker.only = {search.model.variables[index].owner for index in brief.pressing}
            serve(booker)
            booker.only = None
        serve(booker)
        booker.reconsider(kept)
        return booker

    best = best_attempt(search, clinic.built_in_entries(), lambda brief: attempt(brief, {}))
    return _Backtracking(best, attempt).run()


class _Backtracking:
    """Looks for the first choices that meet the soft rules between appointments.

    One appointment's slot may leave another none that meets such a rule, as when B must follow A
    but is served first. Those that the rule reads then try their later choices. The order in which
    patients are served stays the same.
    """

    def __init__(self, best: Booker, attempt: Attempt) -> None:
        self.best, self.attempt, self.search = best, attempt, best.search
        self.wishes = [entry for entry in best.brief.entries if entry.weight]
        self.attempts_left = _MOST_SERVED // max(1, len(best.clinic.appointments()))
        self.reserve = _RESERVE * self.search.time_left

    def run(self) -> Booker:
        """Offer each attempt that does better by the added rules and no worse in all."""
        start = None
        while self.best is not start and self._unmet():
            start = self.best
            for other in self._alternatives(start):
                if self._is_better(other):
                    self.best = other
                    other.offer()
                    if not self._unmet():
                        break
        return self.best

    def _unmet(self) -> list[Entry]:
        return [
            entry
            for entry in self.wishes
            if len(entry.scope) > 1
            and not isinstance(entry.constraint, _NO_BACKTRACKING)
            and entry.constraint.violation(self.best.values)
        ]

    def _alternatives(self, start: Booker) -> Iterator[Booker]:
        """Attempts in which one appointment takes a later choice, the last to be served first."""
        read = {index for entry in self._unmet() for index in entry.scope.tolist()}
        for visit in (v for v in reversed(start.turns) if v.var.index in read):
            for passes in count(start.passes.get(visit, 0) + 1):
                if not self.attempts_left or self.search.time_left < self.reserve:
                    return
                self.attempts_left -= 1
                other = self.attempt(start.brief, {**start.passes, visit: passes})
                if visit not in other.booked:
                    break
                yield other

    def _is_better(self, other: Booker) -> bool:
        if self._wish_costs(other) >= self._wish_costs(self.best):
            return False
        before = self.search.scorer.score(self.best.values, self.search.findings.best)
        return self.search.scorer.score(other.values, before).score <= before.score

    def _wish_costs(self, booker: Booker) -> list[int]:
        """What the added soft rules cost at each level."""
        model = self.search.model
        costs = dict.fromkeys(model.levels, 0)
        for entry in self.wishes:
            amount = entry.constraint.violation(booker.values)
            costs[entry.level] += model.whole_weight(entry) * amount
        return list(costs.values())
