"""Section 4: wards keep offering timetables, and the central agent picks one from each pool."""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

from wardplan.agents import Agent
from wardplan.models import Values
from wardplan.models.transport.methods.coordinator import ITERATION, ROLL_CALL
from wardplan.models.transport.methods.messages import Begin, Demands, Prices, TimeUp
from wardplan.models.transport.methods.rostering import Rostering
from wardplan.models.transport.methods.table import SeatsTable, Service
from wardplan.models.transport.methods.ward import Proposal, WardAgent

# The search is complete up to this many combinations, and climbs up to this many for each ward.
_MOST_COMBINATIONS, _MOST_CLIMBED = 1000, 10
_TABU_MOVES, _TABU_TENURE, _TABU_SAMPLE = 20, 5, 200
# An unguided ward varies its roster with made-up prices, of up to this share of a seat's cost.
_NOISE = 0.2


class Choice(NamedTuple):
    """Work to the timetable of this number. With `prices`, even none, offer another too."""

    loop: int
    number: int
    prices: Prices | None


class Timetable(NamedTuple):
    """The demands' version is the timetable's number. None if the ward found nothing new."""

    loop: int
    demands: Demands | None


class PoolWard(WardAgent):
    def __init__(self, name: str, known: Rostering, start: Values, seed: int) -> None:
        super().__init__(name, known, start, seed)
        self.pool: list[Proposal] = []

    def on_begin(self, sender: str, message: Begin) -> None:
        self._offer(ROLL_CALL, self.now)

    def _offer(self, loop: int, roster: Proposal | None) -> None:
        demands = None
        if roster and all(roster[1:] != known[1:] for known in self.pool):
            demands = Demands(len(self.pool), roster.table, roster.quality)
            self.pool.append(roster)
        self.send(self.known.service.centre, Timetable(loop, demands))

    def on_choice(self, sender: str, choice: Choice) -> None:
        if self.pool[choice.number] is not self.now:
            self.adopt(self.pool[choice.number])
        if choice.prices is not None:
            self._offer(choice.loop, self.reroster(None, choice.prices or self._noise()))

    def _noise(self) -> Prices:
        service, prices = self.known.service, {}
        for day, shift, town in self.known.seats:
            seat = service.served[day, shift] * service.tariffs[service.line_of[town]].given_up_seat
            price = round(_NOISE * seat * self.random.uniform(-1, 1))
            prices[day, shift, town] = price, price
        return prices


class PoolCentre(Agent[Service]):
    """If `guided`, it tells the wards where seats are free and where they are dear."""

    def __init__(self, known: Service, seed: int, guided: bool, timetables: int) -> None:
        super().__init__(known.centre, known, seed)
        self.guided, self.timetables = guided, timetables
        self.table = SeatsTable(known, known.towns)
        self.pools: dict[str, list[Demands]] = {}
        self.loop, self.awaited = ROLL_CALL, set[str]()

    def on_begin(self, sender: str, message: Begin) -> None:
        self.remind(self.known.patience, TimeUp(ROLL_CALL))

    def on_timetable(self, sender: str, message: Timetable) -> None:
        if message.demands and message.loop == self.loop:
            self.pools.setdefault(sender, []).append(message.demands)
            if sender not in self.table.demands:
                self.table.enter(self.known, sender, message.demands)
        if sender in self.awaited:
            self.awaited.remove(sender)
            if not self.awaited:
                self._next()

    def on_time_up(self, sender: str, message: TimeUp) -> None:
        if message.loop == self.loop:
            # A ward that has fallen silent keeps the timetable that it has.
            self.pools = {x: pool for x, pool in self.pools.items() if x not in self.awaited}
            self._next()

    def _next(self) -> None:
        self.pools = dict(sorted(self.pools.items()))
        sizes = [len(pool) for pool in self.pools.values()]
        if math.prod(sizes) <= _MOST_COMBINATIONS:
            self._try_all()
        elif max(sizes) <= _MOST_CLIMBED:
            self._climb()
        else:
            self._tabu_search()
        self.loop += 1
        more, prices = self.loop < self.timetables, None
        self.awaited = set(self.pools) if more else set()
        if more:
            prices = self.table.prices(self.known) if self.guided else {}
            self.report(ITERATION)
            self.remind(self.known.patience, TimeUp(self.loop))
        for ward in self.pools:
            self.send(ward, Choice(self.loop, self.table.demands[ward].version, prices))

    def _rise(self, choice: dict[str, Demands]) -> int:
        self.work(len(choice))
        loss = sum(new.quality - self.table.demands[ward].quality for ward, new in choice.items())
        return loss + self.table.rise(self.known, {ward: x.table for ward, x in choice.items()})

    def _take(self, choice: dict[str, Demands]) -> None:
        for ward, demands in choice.items():
            self.table.enter(self.known, ward, demands)

    def _moves(self) -> list[tuple[str, Demands]]:
        chosen = self.table.demands
        moves = [(ward, x) for ward, pool in self.pools.items() for x in pool if x != chosen[ward]]
        return self.random.sample(moves, len(moves))

    def _try_all(self) -> None:
        choices = (dict(zip(self.pools, x, strict=True)) for x in product(*self.pools.values()))
        self._take(min(choices, key=self._rise))

    def _climb(self) -> None:
        gained = True
        while gained:
            gained = False
            for ward, demands in self._moves():
                if self._rise({ward: demands}) < 0:
                    self._take({ward: demands})
                    gained = True

    def _tabu_search(self) -> None:
        """From a local optimum. A ward may not return soon to a timetable that it left."""
        self._climb()
        best, height, left = dict(self.table.demands), 0, list[tuple[str, int]]()
        for _ in range(_TABU_MOVES):
            rises = [(self._rise({w: x}), w, x) for w, x in self._moves()[:_TABU_SAMPLE]]
            tabu = left[-_TABU_TENURE:]
            allowed = [x for x in rises if (x[1], x[2].version) not in tabu or height + x[0] < 0]
            if allowed:
                rise, ward, demands = min(allowed, key=lambda move: move[0])
                left.append((ward, self.table.demands[ward].version))
                self._take({ward: demands})
                if (height := height + rise) < 0:
                    best, height = dict(self.table.demands), 0
        self._take(best)
