"""A ward's scheduling agent. It reveals its demands for seats and a quality index, and no more."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from wardplan import DynamicModel
from wardplan.agents import Agent
from wardplan.models import Values
from wardplan.models.transport.methods.messages import (
    Appoint,
    Approve,
    Ask,
    Begin,
    Decline,
    Demands,
    Drop,
    Keep,
    Launch,
    Prices,
    Seats,
    Start,
    SuggestionForChange,
    Table,
)
from wardplan.models.transport.methods.rostering import Rostering, expected

INFEASIBLE = "infeasible"
# The first roster may take this many times the effort of an answer.
_FIRST_EFFORT = 10


class Standing(NamedTuple):
    """A report: a ward's roster cost now, at its own best, and at its floor; and its bid tokens."""

    ward: str
    quality: int
    best: int
    floor: float
    tokens: int


class Proposal(NamedTuple):
    values: Values
    table: Table
    quality: int


class WardAgent(Agent[Rostering]):
    def __init__(self, name: str, known: Rostering, start: Values, seed: int) -> None:
        super().__init__(name, known, seed)
        self.now = Proposal(known.part.first_values(start), {}, 0)
        self.best: tuple[int, ...] = ()
        self.version = self.first_operations = 0
        self.tokens = known.tokens
        self.prices: Prices = {}
        self.price_versions: dict[str, int] = {}
        # The managers who follow its demands, each with their line.
        self.managers: dict[str, str] = {}
        # What it has offered, and to whom in which loop; and their next suggestions meanwhile.
        self.pending: tuple[str, int, Proposal] | None = None
        self.waiting: list[tuple[str, SuggestionForChange]] = []

    def receive(self, sender: str, message: Any) -> None:
        if isinstance(message, Start) or not self.known.silent:
            super().receive(sender, message)

    def on_start(self, sender: str, message: Start) -> None:
        known, effort = self.known, _FIRST_EFFORT * self.known.effort
        while True:
            answer = known.solve(
                DynamicModel(known.part.model, self.now.values), effort, self.timer, self.random
            )
            self.work(answer.operations)
            self.first_operations, effort = self.first_operations + answer.operations, 4 * effort
            if answer.proved:
                self.report(INFEASIBLE)
                return
            if answer.values is not None:
                self.best = known.score(answer.values)
                self.adopt(Proposal(answer.values, known.table(answer.values), self.best[-1]))
                return

    def on_begin(self, sender: str, message: Begin) -> None:
        self.send(self.known.service.centre, self.demands(self.now, self.known.lines))

    def demands(self, roster: Proposal, lines: Iterable[str]) -> Demands:
        version = self.version + (roster is not self.now)
        return Demands(version, self.known.service.on(lines, roster.table), roster.quality)

    def adopt(self, roster: Proposal, told: str = "") -> None:
        """Make this its roster, and tell the managers whom that concerns, but for one who knows."""
        service, old = self.known.service, self.now.table
        self.now, self.version = roster, self.version + 1
        self.report(self.known.part.told(roster.values, self.known.part.own))
        self.report_standing()
        for manager, line in self.managers.items():
            if manager != told and service.on([line], old) != service.on([line], roster.table):
                self.send(manager, self.demands(roster, [line]))

    def report_standing(self) -> None:
        best = self.best[-1]
        self.report(
            Standing(self.name, self.now.quality, best, best + self.known.max_loss, self.tokens)
        )

    def reroster(self, ask: Ask | None, prices: Prices) -> Proposal | None:
        """The best roster nearby that does as asked, if that is within its permitted quality."""
        known, values = self.known, self.now.values
        region = known.region(self.random, ask, prices, values)
        dynamic = known.changed(values, region, [ask] if ask else [], prices)
        answer = known.solve(dynamic, known.effort, self.timer, self.random)
        self.work(answer.operations)
        if answer.values is None:
            return None
        *earlier, quality = known.score(answer.values)
        if tuple(earlier) > self.best[:-1] or quality > self.best[-1] + known.max_loss:
            return None
        return Proposal(answer.values, known.table(answer.values), quality)

    def cost_of(self, roster: Proposal, lines: Iterable[str]) -> int:
        """Its loss of quality, and what it expects the change to cost on other lines than these."""
        line_of, theirs = self.known.service.line_of, set(lines)
        elsewhere = [place for place in self.known.seats if line_of[place[2]] not in theirs]
        fares = expected(self.prices, self.now.table, roster.table, elsewhere)
        return roster.quality - self.now.quality + fares

    def on_seats(self, sender: str, message: Seats) -> None:
        if message.version > self.price_versions.get(sender, -1):
            self.price_versions[sender] = message.version
            self.prices = self.prices | message.prices
        if sender not in self.managers:
            [line] = [x for x, name in self.known.service.managers.items() if name == sender]
            self.managers[sender] = line
            self.send(sender, self.demands(self.now, [line]))

    def on_suggestion_for_change(self, sender: str, message: SuggestionForChange) -> None:
        if self.pending and self.pending[0] == sender:
            # It has overtaken the verdict on the last one.
            self.waiting.append((sender, message))
        elif self.pending:
            self.send(sender, Decline(message.loop, busy=True))
        elif roster := self.reroster(message.ask, self.prices | message.prices):
            self.pending = sender, message.loop, roster
            cost = self.cost_of(roster, message.lines)
            self.send(sender, Approve(message.loop, self.demands(roster, message.lines), cost))
        else:
            self.send(sender, Decline(message.loop))

    on_request_for_change = on_suggestion_for_change

    def on_keep(self, sender: str, message: Keep | Drop) -> None:
        if self.pending and self.pending[:2] == (sender, message.loop):
            roster, self.pending = self.pending[2], None
            if isinstance(message, Keep):
                self.adopt(roster, told=sender)
            waiting, self.waiting = self.waiting, []
            for letter in waiting:
                self.on_suggestion_for_change(*letter)

    on_drop = on_keep

    def on_appoint(self, sender: str, message: Appoint) -> None:
        self.send(self.known.service.managers[message.line], Launch(message.demands))
