"""The global seats table: the wards' demands on some lines, and what they cost."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from wardplan.models.transport.methods.messages import Cell, Demands, Prices, Table
from wardplan.models.transport.tariff import Tariff


@dataclass(eq=False)
class Service:
    """What is public: the lines, and for each day and shift what a fare counts for in the
    objective, which is its number of runs in the model's units."""

    towns: dict[str, tuple[str, ...]]
    tariffs: dict[str, Tariff]
    served: dict[tuple[int, str], int]
    # The wards with a nurse on each line, and the agent who would manage it.
    users: dict[str, list[str]]
    managers: dict[str, str]
    centre: str
    # The rounds to wait for an answer.
    patience: int

    @cached_property
    def line_of(self) -> dict[str, str]:
        return {town: line for line, towns in self.towns.items() for town in towns}

    def on(self, lines: Iterable[str], table: Table) -> Table:
        lines = set(lines)
        return {place: seats for place, seats in table.items() if self.line_of[place[2]] in lines}


class SeatsTable:
    """It takes the service with each call, since that is knowledge and this is state."""

    def __init__(self, service: Service, lines: Iterable[str]) -> None:
        self.lines = tuple(lines)
        self.demands: dict[str, Demands] = {}
        self.counts: dict[Cell, list[int]] = {
            (*slot, line): [0] * len(service.towns[line])
            for slot in service.served
            for line in self.lines
        }

    def _after(self, service: Service, tables: Mapping[str, Table]) -> dict[Cell, list[int]]:
        """The cells that would change if these wards had these tables."""
        changed: dict[Cell, list[int]] = {}
        for ward, new in tables.items():
            old = self.demands[ward].table if ward in self.demands else {}
            for place in {place for place, _ in new.items() ^ old.items()}:
                day, shift, town = place
                cell = day, shift, service.line_of[town]
                counts = changed.setdefault(cell, self.counts[cell].copy())
                counts[service.towns[cell[2]].index(town)] += new.get(place, 0) - old.get(place, 0)
        return changed

    def cost(self, service: Service, cell: Cell, counts: list[int] | None = None) -> int:
        return service.served[cell[:2]] * service.tariffs[cell[2]].cost(counts or self.counts[cell])

    def rise(self, service: Service, tables: Mapping[str, Table]) -> int:
        """What these tables would add to the cost of transport."""
        changed = self._after(service, tables).items()
        return sum(self.cost(service, cell, x) - self.cost(service, cell) for cell, x in changed)

    def enter(self, service: Service, ward: str, demands: Demands) -> None:
        self.counts |= self._after(service, {ward: demands.table})
        self.demands[ward] = demands

    def prices(self, service: Service) -> Prices:
        prices = {}
        for cell, counts in self.counts.items():
            now = self.cost(service, cell)
            for i, town in enumerate(service.towns[cell[2]]):
                fewer, more = (
                    [*counts[:i], max(0, counts[i] + x), *counts[i + 1 :]] for x in (-1, 1)
                )
                saves, costs = (
                    now - self.cost(service, cell, fewer),
                    self.cost(service, cell, more) - now,
                )
                prices[cell[0], cell[1], town] = saves, costs
        return prices

    def riders(self, day: int, shift: str, towns: Iterable[str]) -> list[str]:
        """The wards that have a seat on that shift from one of the towns."""
        places = {(day, shift, town) for town in towns}
        return sorted(ward for ward, x in self.demands.items() if not places.isdisjoint(x.table))
