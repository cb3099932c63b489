"""Section 7, step 10: the central agent refuses seats that a line lacks, and auctions the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from wardplan.models.transport.methods.coordinator import Coordinator, Target
from wardplan.models.transport.methods.messages import Ask, Cell, Demands, FinalRequest
from wardplan.models.transport.methods.table import Service


class Close(NamedTuple):
    """From outside, to the managers: the change token has come to rest."""


class AuctionCall(NamedTuple):
    cell: Cell


class SeatBids(NamedTuple):
    """The town of each seat that a ward wants, and the tokens that it bids for one."""

    cell: Cell
    towns: tuple[str, ...]
    tokens: int


class PaymentDue(NamedTuple):
    shares: dict[str, int]


class Payment(NamedTuple):
    tokens: int


class Outbid(NamedTuple):
    """A report: the seats, by ward and town, that are given up."""

    cell: Cell
    seats: tuple[tuple[str, str], ...]


class Auctioneer(Coordinator):
    def __init__(self, known: Service, seed: int, tries: int) -> None:
        super().__init__(known.centre, known, known.towns, seed, 1, tries)
        self.bids: dict[Cell, dict[str, SeatBids | None]] | None = None

    def on_final_request(self, sender: str, message: FinalRequest) -> None:
        for ward, demands in message.demands.items():
            others = self.table.demands[ward].table if ward in self.table.demands else {}
            self.table.enter(self.known, ward, Demands(0, others | demands.table, demands.quality))

    def _overfull(self) -> list[Cell]:
        tariffs, counts = self.known.tariffs, self.table.counts
        return [cell for cell in counts if sum(counts[cell]) > tariffs[cell[2]].seats > 0]

    def targets(self) -> Iterator[tuple[Target, float]]:
        for day, shift, line in self._overfull():
            yield Target(0, Ask(day, shift, self.known.towns[line], False)), 0

    def finish(self) -> None:
        if self.bids is None:
            self.bids = {}
            for cell in self._overfull():
                wards = self.table.riders(*cell[:2], self.known.towns[cell[2]])
                self.bids[cell] = {ward: None for ward in wards if ward not in self.silent}
                for ward in self.bids[cell]:
                    self.send(ward, AuctionCall(cell))

    def on_seat_bids(self, sender: str, message: SeatBids) -> None:
        """The lowest bids lose. Each winner pays the highest losing bid, to the losers in turn."""
        assert self.bids
        bids = self.bids[message.cell]
        bids[sender] = message
        if None in bids.values():
            return
        seats = sorted((x.tokens, ward, town) for ward, x in bids.items() if x for town in x.towns)
        short = sum(self.table.counts[message.cell]) - self.known.tariffs[message.cell[2]].seats
        losers, winners = seats[:short], seats[short:]
        self.report(Outbid(message.cell, tuple(seat[1:] for seat in losers)))
        owed: dict[str, Counter[str]] = {}
        for turn, (_, ward, _) in enumerate(winners if losers else ()):
            owed.setdefault(ward, Counter())[losers[turn % len(losers)][1]] += losers[-1][0]
        for ward, shares in owed.items():
            self.send(ward, PaymentDue(dict(shares)))
