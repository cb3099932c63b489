"""Section 7, steps 1 to 9: wards ask for changes in turn, and may buy them with bid tokens."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

from wardplan.models import Values
from wardplan.models.transport.methods.auction import (
    AuctionCall,
    Close,
    Payment,
    PaymentDue,
    SeatBids,
)
from wardplan.models.transport.methods.coordinator import ITERATION, Loop, Manager, Target
from wardplan.models.transport.methods.messages import (
    Approve,
    Ask,
    Begin,
    Drop,
    Keep,
    Launch,
    TimeUp,
)
from wardplan.models.transport.methods.rostering import Rostering
from wardplan.models.transport.methods.table import Service
from wardplan.models.transport.methods.tree import Elect, Rank, TreeNode
from wardplan.models.transport.methods.ward import WardAgent

ASSESSED, PRICED, READY = range(3)
# A ward's whole range of quality is worth this many tokens.
_TOKENS_IN_A_RANGE = 100


class Assessment(NamedTuple):
    """The logical operations that a roster took: the paper's average computation cost."""

    operations: int


class CostRange(NamedTuple):
    """How much more a ward's roster costs when it fits the lines' slots than when it is free."""

    size: int


class ChangeToken(NamedTuple):
    pass


class WardRequest(NamedTuple):
    """A ward's request for change: it would leave `ask`'s slot, and bid up to `tokens` for that."""

    ask: Ask
    offer: Approve
    tokens: int


class BidAccepted(NamedTuple):
    loop: int
    shares: dict[str, int]


class MarketWard(WardAgent, TreeNode):
    def __init__(self, name: str, known: Rostering, start: Values, seed: int, tries: int) -> None:
        super().__init__(name, known, start, seed)
        self.tries, self.tried = tries, Counter[Ask]()
        self.ranks: dict[str, Rank] = {}
        self.range = 1
        self.asking: Ask | None = None

    def on_begin(self, sender: str, message: Begin) -> None:
        service = self.known.service
        for ward in sorted(
            {x for line in self.known.lines for x in service.users[line]} - {self.name}
        ):
            self.send(ward, Assessment(self.first_operations))
        for step in ASSESSED, PRICED, READY:
            self.remind((2 * step + 1) * service.patience, TimeUp(step))

    def on_assessment(self, sender: str, message: Assessment) -> None:
        self.ranks[sender] = message.operations, sender

    def on_time_up(self, sender: str, message: TimeUp) -> None:
        service, own = self.known.service, (self.first_operations, self.name)
        if message.loop == ASSESSED:
            # The ward with the hardest problem manages the line.
            for line in self.known.lines:
                if all(own > self.ranks[x] for x in service.users[line] if x in self.ranks):
                    self.send(service.managers[line], Launch({}))
        elif message.loop == PRICED:
            fitting = self.reroster(None, self.prices)
            loss = fitting.quality - self.best[-1] if fitting else self.known.max_loss
            self.range = max(1, int(min(loss, 2**40)))
            for manager in self.managers:
                self.send(manager, CostRange(self.range))
        else:
            self.join(own, self.ranks)

    def on_tree(self) -> None:
        self.on_elect(self.name, Elect())

    def _wishes(self) -> list[tuple[float, Ask]]:
        """The slots that it might leave, each with its hope: fares saved, or quality regained."""
        regained = (self.now.quality - self.best[-1]) / max(1, len(self.now.table))
        asks = ((Ask(*place[:2], place[2:], False), place) for place in self.now.table)
        hopes = ((self.prices.get(place, (0, 0))[0], ask) for ask, place in asks)
        return [
            ((saves + regained) / (1 + self.tried[ask]), ask)
            for saves, ask in hopes
            if self.tried[ask] < (self.tries if saves > 0 else 1)
        ]

    def candidacy(self) -> float:
        return max(self._wishes(), default=(0, None))[0]

    def on_elected(self, best: Rank) -> None:
        if best[0] > 0:
            self.send(best[1], ChangeToken())

    def on_change_token(self, sender: str, message: ChangeToken) -> None:
        _, ask = max(self._wishes(), default=(0, None))
        roster = None
        if ask and not self.pending:
            self.report(ITERATION)
            self.tried[ask] += 1
            roster = self.reroster(ask, self.prices)
        if not (ask and roster):
            self.on_tree()
            return
        line, loop = self.known.service.line_of[ask.towns[0]], -self.tried.total()
        manager, gain = self.known.service.managers[line], self.now.quality - roster.quality
        self.pending, self.asking = (manager, loop, roster), ask
        offer = Approve(loop, self.demands(roster, [line]), self.cost_of(roster, [line]))
        self.send(manager, WardRequest(ask, offer, self._worth(gain)))

    def _worth(self, quality: float) -> int:
        return int(min(self.tokens, max(0, _TOKENS_IN_A_RANGE * quality / self.range)))

    def on_keep(self, sender: str, message: Keep | Drop) -> None:
        super().on_keep(sender, message)
        if self.asking and message.loop < 0:
            self.asking = None
            self.on_tree()

    on_drop = on_keep

    def on_bid_accepted(self, sender: str, message: BidAccepted) -> None:
        self.on_payment_due(sender, message)
        self.on_keep(sender, Keep(message.loop))

    def on_payment_due(self, sender: str, message: PaymentDue | BidAccepted) -> None:
        for ward, tokens in message.shares.items():
            paid = min(tokens, self.tokens)
            self.tokens -= paid
            self.send(ward, Payment(paid))
        self.report_standing()

    def on_payment(self, sender: str, message: Payment) -> None:
        self.tokens += message.tokens
        self.report_standing()

    def on_auction_call(self, sender: str, call: AuctionCall) -> None:
        """A seat is worth to it what moving that nurse would cost its roster."""
        day, shift, line = call.cell
        towns = self.known.service.towns[line]
        seats = [town for town in towns for _ in range(self.now.table.get((day, shift, town), 0))]
        roster = self.reroster(Ask(day, shift, towns, False), self.prices)
        worth = self._worth(roster.quality - self.now.quality if roster else math.inf)
        self.send(sender, SeatBids(call.cell, tuple(seats), worth // max(1, len(seats))))


class MarketManager(Manager):
    """It starts no loop of its own, but weighs the requests of the ward that has the token."""

    def __init__(self, known: Service, line: str, seed: int) -> None:
        super().__init__(known, line, seed, tries=0)
        self.ranges: dict[str, int] = {}
        self.request: tuple[str, WardRequest] | None = None

    def proceed(self) -> None:
        pass

    def on_close(self, sender: str, message: Close) -> None:
        self.finish()

    def on_cost_range(self, sender: str, message: CostRange) -> None:
        self.ranges[sender] = message.size

    def on_ward_request(self, sender: str, request: WardRequest) -> None:
        """If the request does not pay by itself, the slot's other users might leave it too."""
        [line], (day, shift, *_) = self.table.lines, request.ask
        towns = self.known.towns[line]
        others = set(self.table.riders(day, shift, towns)) - {sender} - self.silent
        sparse = Target(1, Ask(day, shift, towns, True))
        self.request = sender, request
        loop = Loop(sparse, others)
        alone = self.rise({sender: request.offer}) < 0
        if others and not alone and any(x.ask == sparse.ask for x, _ in self.targets()):
            self.launch(loop)
        else:
            self.close(loop)

    def close(self, loop: Loop) -> None:
        assert self.request
        initiator, request = self.request
        everyone = {initiator: request.offer} | loop.approvals
        if self.rise(everyone) < 0:
            self.settle(everyone, everyone)
            return
        # Tokens can make up for the other wards' loss, each on its own scale, but not for fares.
        losses = {ward: max(0, answer.cost) for ward, answer in loop.approvals.items()}
        shares = {w: -(-_TOKENS_IN_A_RANGE * x // self.ranges.get(w, 1)) for w, x in losses.items()}
        if self.rise(everyone) < sum(losses.values()) and sum(shares.values()) <= request.tokens:
            self.table.enter(self.known, initiator, request.offer.demands)
            self.settle(loop.approvals, loop.approvals)
            self.send(initiator, BidAccepted(request.offer.loop, shares))
        else:
            self.settle(everyone, ())
