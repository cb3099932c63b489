"""How a ward re-rosters: each request is a change to its dynamic model, solved within a limit."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from random import Random
from typing import NamedTuple

from wardplan import Constraint, DynamicModel, Expr, Search, cost, count, maximum, total
from wardplan.agents import Part
from wardplan.models import Values
from wardplan.models.transport.methods.messages import Ask, Place, Prices, Table
from wardplan.models.transport.methods.table import Service

# A request frees two days for everyone, and the whole period for this many nurses.
_FREED_NURSES = 6


class Answer(NamedTuple):
    """`proved` says that no roster keeps the rules, where there are no values."""

    values: Values | None
    operations: int
    proved: bool = False


@dataclass(eq=False)
class Rostering:
    """What a ward knows. Its part's variables run nurse by nurse, and day by day within that."""

    part: Part
    service: Service
    days: int
    # Each nurse's town, if they ride; and the values that hold each shift.
    towns: list[str | None]
    shifts: dict[str, frozenset[int]]
    max_loss: float
    effort: float
    tokens: int
    silent: bool

    @cached_property
    def seats(self) -> dict[Place, Expr]:
        """How many it needs, wherever it could need any."""
        variables, found = self.part.model.variables, {}
        for town in sorted({town for town in self.towns if town}):
            for day, shift in (slot for slot in self.service.served if slot[1] in self.shifts):
                theirs = [variables[i * self.days + day] for i in self.nurses_from([town])]
                found[day, shift, town] = count(theirs, self.shifts[shift])
        return found

    @cached_property
    def lines(self) -> list[str]:
        return sorted({self.service.line_of[town] for town in self.towns if town})

    @cached_property
    def rank(self) -> int:
        """The place in a score of the level that fares are at."""
        return self.part.model.levels.index(1) + 1

    def nurses_from(self, towns: Collection[str]) -> list[int]:
        return [i for i, town in enumerate(self.towns) if town in towns]

    def table(self, values: Values) -> Table:
        return {place: seats for place, x in self.seats.items() if (seats := x.value(values))}

    def score(self, values: Values) -> tuple[int, ...]:
        """Its score down to the level of the fares, whose cost is its quality index."""
        return self.part.scorer.score(values).score[: self.rank + 1]

    def solve(self, dynamic: DynamicModel, effort: float, timer: Search, random: Random) -> Answer:
        timer.tick()
        repair = dynamic.propose(
            "cpsat",
            change_cost=0,
            workers=1,
            seed=random.randrange(2**30),
            options={"effort": effort},
            time_limit=timer.time_left,
        )
        return Answer(
            repair.values, repair.stats.get("operations", 0), repair.status == "infeasible"
        )

    def region(self, random: Random, ask: Ask | None, prices: Prices, values: Values) -> set[int]:
        """The variables to free: the day in question and a cheap one, and some nurses' weeks."""
        days, nurses = random.sample(range(self.days), self.days), []
        if ask:
            seats = [
                prices.get((day, ask.shift, ask.towns[0]), (0, 0))[1] for day in range(self.days)
            ]
            others = sorted((day for day in days if day != ask.day), key=seats.__getitem__)
            days = [ask.day, *random.sample(others[:3], len(others[:1]))]
            on_it = self.shifts.get(ask.shift, frozenset())
            nurses = [
                i for i in self.nurses_from(ask.towns) if values[i * self.days + ask.day] in on_it
            ]
        nurses += random.sample(range(len(self.towns)), min(len(self.towns), _FREED_NURSES))
        freed = set(nurses[: max(_FREED_NURSES, len(nurses) - _FREED_NURSES)])
        return {i for i in self.part.own if i % self.days in days[:2] or i // self.days in freed}

    def changed(
        self, values: Values, region: set[int], asks: Iterable[Ask], prices: Prices
    ) -> DynamicModel:
        """Its model with the requests as hard rules, and the seats' prices as costs."""
        dynamic, table = DynamicModel(self.part.model, values), self.table(values)
        model = dynamic.model
        model.add(
            "Settled",
            (v.is_in([v.value(values)]) for v in model.variables if v.index not in region),
        )
        for day, shift, towns, clear in asks:
            places = [place for town in towns if (place := (day, shift, town)) in self.seats]
            most = 0 if clear else sum(table.get(place, 0) for place in places) - 1
            model.add("Request", total(self.seats[place] for place in places) <= most)
        # Prices are in the model's inner units already.
        charged = model.add("Seats", self._charges(table, prices), weight=1)
        model.remove(charged)
        model.include(replace(entry, weight=Fraction(1, model.scale)) for entry in charged)
        return dynamic

    def _charges(self, table: Table, prices: Prices) -> Iterator[Constraint]:
        for place, seats in self.seats.items():
            (saves, costs), held = prices.get(place, (0, 0)), table.get(place, 0)
            if costs and not held:
                yield cost(costs * seats)
            elif held and (saves or costs):
                yield cost(saves * seats + (costs - saves) * maximum(0, seats - held))


def expected(prices: Prices, old: Table, new: Table, places: Collection[Place]) -> int:
    """What a new table should add to the cost of transport at these places."""
    changes = ((place, new.get(place, 0) - old.get(place, 0)) for place in places)
    return sum(more * prices.get(place, (0, 0))[more > 0] for place, more in changes)
