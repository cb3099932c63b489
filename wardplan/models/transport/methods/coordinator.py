"""The loops of section 5: a coordinator asks wards to leave a cell of the seats table, and keeps
their answers if fares and quality together improve.

The central agent runs them one at a time or several at once. A manager runs them for one line.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from wardplan.agents import Agent
from wardplan.models.transport.methods.messages import (
    Appoint,
    Approve,
    Ask,
    Begin,
    Decline,
    Demands,
    Drop,
    FinalRequest,
    Keep,
    Launch,
    Prices,
    RequestForChange,
    Seats,
    SuggestionForChange,
    TimeUp,
)
from wardplan.models.transport.methods.table import SeatsTable, Service

ITERATION = "iteration"
ROLL_CALL = 0
# A cell may be cleared if it has fewer than this many times a vehicle's fewest passengers.
_SPARSE = 1.5
# Being told that a ward is busy uses up this much of a try.
_BUSY_TRY = 0.125


class Target(NamedTuple):
    """`stage` 0 has too few passengers for any vehicle, 1 could lose its vehicle, and 2 would be
    cheaper with one passenger fewer."""

    stage: int
    ask: Ask


@dataclass
class Loop:
    target: Target
    awaited: set[str]
    approvals: dict[str, Approve] = field(default_factory=dict)
    declined: bool = False
    busy: bool = False


class Coordinator(Agent[Service]):
    """`tries` is how often a target may be taken from the tabu list."""

    def __init__(
        self, name: str, known: Service, lines: Iterable[str], seed: int, at_once: int, tries: int
    ) -> None:
        super().__init__(name, known, seed)
        self.table, self.at_once, self.tries = SeatsTable(known, lines), at_once, tries
        self.loops: dict[int, Loop] = {}
        self.count = ROLL_CALL
        self.tabu: dict[Target, float] = {}
        self.silent: set[str] = set()
        self.prices: Prices = {}
        self.open = False

    def on_begin(self, sender: str, message: Begin) -> None:
        self.remind(self.known.patience, TimeUp(ROLL_CALL))

    def on_demands(self, sender: str, demands: Demands) -> None:
        known = self.table.demands.get(sender)
        if known is None or demands.version > known.version:
            self.table.enter(self.known, sender, demands)
            if self.open:
                self.reprice()
                self.proceed()

    def on_time_up(self, sender: str, message: TimeUp) -> None:
        if message.loop == ROLL_CALL:
            self.start()
        elif loop := self.loops.get(message.loop):
            self.silent |= loop.awaited
            loop.awaited, loop.declined = set(), True
            self._answered(message.loop, sender)

    def start(self) -> None:
        self.open = True
        self.reprice()
        self.proceed()

    def reprice(self) -> None:
        self.prices = self.table.prices(self.known)
        self.work(len(self.prices))

    def targets(self) -> Iterator[tuple[Target, float]]:
        """Each with what it might save for one passenger's move."""
        service = self.known
        for cell, counts in self.table.counts.items():
            (day, shift, line), riders = cell, sum(counts)
            fewest, towns = service.tariffs[line].fewest, service.towns[line]
            if 0 < riders < _SPARSE * fewest:
                target = Target(int(riders >= fewest), Ask(day, shift, towns, True))
                yield target, self.table.cost(service, cell) / riders
            for town in towns if riders >= fewest else ():
                if (saves := self.prices[day, shift, town][0]) > 0:
                    yield Target(2, Ask(day, shift, (town,), False)), saves

    def proceed(self) -> None:
        """Launch the most promising targets whose wards are free, those least tried first."""
        if len(self.loops) >= self.at_once:
            return
        tried = self.tabu.get
        queue = sorted((int(tried(x, 0)), x.stage, -saves, x) for x, saves in self.targets())
        busy = {ward for loop in self.loops.values() for ward in (*loop.awaited, *loop.approvals)}
        for *_, target in queue:
            if tried(target, 0) >= self.tries or len(self.loops) >= self.at_once:
                break
            wards = self.table.riders(*target.ask[:3])
            if target.stage == 1 and self.silent.intersection(wards):
                continue
            if (wards := [x for x in wards if x not in self.silent]) and busy.isdisjoint(wards):
                busy.update(wards)
                self.launch(Loop(target, set(wards)))
        if not self.loops:
            self.finish()

    def launch(self, loop: Loop) -> None:
        self.count += 1
        self.loops[self.count] = loop
        self.report(ITERATION)
        kind = SuggestionForChange if loop.target.stage else RequestForChange
        for ward in sorted(loop.awaited):
            self.send(ward, kind(self.count, loop.target.ask, self.table.lines, self.prices))
        self.remind(self.known.patience, TimeUp(self.count))

    def finish(self) -> None:
        """There is nothing more to try."""

    def on_approve(self, sender: str, message: Approve) -> None:
        if message.loop in self.loops:
            self.loops[message.loop].approvals[sender] = message
            self._answered(message.loop, sender)
        else:
            self.send(sender, Drop(message.loop))

    def on_decline(self, sender: str, message: Decline) -> None:
        if loop := self.loops.get(message.loop):
            loop.declined, loop.busy = True, loop.busy or message.busy
            self._answered(message.loop, sender)

    def _answered(self, number: int, ward: str) -> None:
        loop = self.loops[number]
        loop.awaited.discard(ward)
        if not loop.awaited:
            del self.loops[number]
            self.close(loop)
            self.proceed()

    def rise(self, approvals: dict[str, Approve]) -> int:
        """What these answers would add to fares and roster costs."""
        self.work(len(approvals))
        tables = {ward: answer.demands.table for ward, answer in approvals.items()}
        return self.table.rise(self.known, tables) + sum(x.cost for x in approvals.values())

    def choose(self, loop: Loop) -> dict[str, Approve]:
        """A vehicle goes only if all its wards approve. Otherwise each answer stands alone."""
        everyone = loop.approvals
        if loop.target.stage == 1:
            return everyone if not loop.declined and self.rise(everyone) < 0 else {}
        chosen: dict[str, Approve] = {}
        for ward in sorted(everyone, key=lambda ward: (self.rise({ward: everyone[ward]}), ward)):
            if self.rise(chosen | {ward: everyone[ward]}) < self.rise(chosen):
                chosen[ward] = everyone[ward]
        return chosen

    def close(self, loop: Loop) -> None:
        chosen = self.choose(loop)
        self.settle(loop.approvals, chosen)
        # A success counts a little too, so that the search ends even on mistaken estimates.
        used = _BUSY_TRY if loop.busy else 0.5 if chosen else 1
        self.tabu[loop.target] = self.tabu.get(loop.target, 0) + used

    def settle(self, approvals: dict[str, Approve], chosen: Iterable[str]) -> None:
        for ward, answer in sorted(approvals.items()):
            self.send(ward, Keep(answer.loop) if ward in chosen else Drop(answer.loop))
            if ward in chosen:
                self.table.enter(self.known, ward, answer.demands)
        if chosen:
            self.reprice()


class Manager(Coordinator):
    """A line's resource manager. It tells the line's wards whenever the seats' prices change."""

    def __init__(self, known: Service, line: str, seed: int, tries: int) -> None:
        super().__init__(known.managers[line], known, [line], seed, 1, tries)
        self.version = 0
        self.requested: dict[str, Demands] = {}

    def on_launch(self, sender: str, message: Launch) -> None:
        for ward, demands in message.demands.items():
            self.on_demands(ward, demands)
        self.reprice()
        # Wards are to hear from every manager before any asks them for a change.
        self.remind(self.known.patience, TimeUp(ROLL_CALL))

    def reprice(self) -> None:
        before = self.prices
        super().reprice()
        if self.prices != before:
            self.version += 1
            for ward in self.known.users[self.table.lines[0]]:
                self.send(ward, Seats(self.version, self.prices))

    def finish(self) -> None:
        if self.requested != self.table.demands:
            self.requested = dict(self.table.demands)
            self.send(self.known.centre, FinalRequest(self.requested))


class Delegator(Coordinator):
    """A central agent that hands each line to the ward with the most seats on it."""

    def start(self) -> None:
        for line in self.table.lines:
            demands = {
                ward: x._replace(table=self.known.on([line], x.table))
                for ward, x in sorted(self.table.demands.items())
                if ward in self.known.users[line]
            }
            for ward, _ in Counter(
                {w: sum(x.table.values()) for w, x in demands.items()}
            ).most_common(1):
                self.send(ward, Appoint(line, demands))

    def on_final_request(self, sender: str, message: FinalRequest) -> None:
        """Nothing is left for it to decide."""
