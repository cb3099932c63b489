"""The patient's agent: algorithms 1 and 2 of the paper."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from wardplan.agents import Agent
from wardplan.methods import Price, plus
from wardplan.models import REFUSED
from wardplan.models.appointments.methods.mpaex.messages import (
    Accept,
    Arrive,
    Ask,
    Decline,
    Improve,
    NoSlot,
    Offer,
    Propose,
    Release,
    Take,
)
from wardplan.models.appointments.methods.mpaex.rules import PartialCosts, PartialRules

EXCHANGED = "exchanged"
# The finish of a patient who has opted out: every slot is too late.
NEVER_MOVES = -1


class Forgone(NamedTuple):
    """News of the slots that a patient gave up, as being refused costs less."""

    slots: dict[int, int]


class Need(NamedTuple):
    """An appointment's resource agent, and for each workplace its slots and its minutes there."""

    resource: str
    options: tuple[tuple[range, int], ...]


@dataclass(eq=False)
class Plan:
    """`needs` is in the order of booking, and lacks what the rules leave no slot for."""

    rules: PartialRules
    wishes: PartialCosts | None
    needs: dict[int, Need]
    step: int
    opt_out: bool

    def end(self, appointment: int, slot: int) -> int:
        for slots, minutes in self.needs[appointment].options:
            if slot in slots:
                return (slot - slots.start) * self.step + minutes
        return 0


class PatientAgent(Agent[Plan]):
    def __init__(self, name: str, known: Plan, seed: int) -> None:
        super().__init__(name, known, seed)
        self.slots: dict[int, int] = {}
        # What is left to ask for while it is booking, and None while it is not.
        self.wanted: list[Ask] | None = None
        self.may_start_again = False
        # The cheapest slot that it has declined for the appointment in hand, with its price.
        self.fallback: tuple[Price, int] | None = None
        # False once its wishes have led to a dead end. It then takes the first slots on offer.
        self.choosy = True
        self.proposed: Offer | None = None

    def on_arrive(self, sender: str, message: Arrive) -> None:
        had, waiting = message.had, [i for i in self.known.needs if i not in self.slots]
        self.wanted = [Ask(i, (had or {}).get(i)) for i in waiting if had is None or i in had]
        self.may_start_again = bool(self.slots)
        self._book_next()

    def _book_next(self) -> None:
        if self.wanted:
            self.send(self.known.needs[self.wanted[0].appointment].resource, self.wanted[0])
        else:
            self.wanted = None
            self.report(dict(self.slots))

    def _rather_refused(self, appointment: int, price: Price) -> bool:
        wishes = self.known.wishes
        assert wishes
        return (
            REFUSED in wishes.part.own[wishes.part.local[appointment]]
            and wishes.prices(self.slots, appointment, [REFUSED])[0] < price
            and self.known.rules.allow({}, {appointment: REFUSED})
        )

    def _settles_for(self, offer: Offer, wishes: PartialCosts) -> bool:
        """The resource offers its cheapest slots first, so once the patient's own rules charge
        nothing, no later offer is better."""
        [own] = wishes.prices(self.slots, offer.appointment, [offer.slot])
        price = plus(own, offer.price) if offer.price else own
        if self.fallback and self.fallback[0] <= price:
            return False
        self.fallback = price, offer.slot
        return not (self.choosy and any(own)) and not self._rather_refused(offer.appointment, price)

    def on_no_slot(self, sender: str, message: NoSlot) -> None:
        if self.wanted is None:
            return
        fallback, self.fallback = self.fallback, None
        if fallback and not self._rather_refused(message.appointment, fallback[0]):
            self.wanted[0] = Ask(message.appointment, fallback[1])
        elif self.wanted.pop(0).only is None:
            if fallback:
                self.report(Forgone(self.slots | {message.appointment: fallback[1]}))
            # All of a patient's appointments or none, but for those that cannot move.
            part, had_slots = self.known.rules.part, bool(self.slots)
            for index in [i for i in self.slots if len(part.own[part.local[i]]) > 1]:
                self.send(self.known.needs[index].resource, Release(index))
                self.report({index: part.own[part.local[index]][0]})
                del self.slots[index]
            misled = bool(self.known.wishes) and self.choosy and had_slots and not fallback
            self.choosy = self.choosy and not misled
            again = self.known.needs if self.may_start_again or misled else ()
            self.wanted, self.may_start_again = (
                [Ask(i) for i in again if i not in self.slots],
                False,
            )
        self._book_next()

    def on_improve(self, sender: str, message: Improve) -> None:
        if self.slots and not self.known.opt_out:
            last = max(self.slots, key=lambda i: self.known.end(i, self.slots[i]))
            self.send(self.known.needs[last].resource, Ask(last))

    def _finish(self, slots: Mapping[int, int]) -> int:
        return max([self.known.end(index, slot) for index, slot in slots.items()])

    def _no_worse(self, before: Mapping[int, int], after: Mapping[int, int]) -> bool:
        """It finishes no later, keeps its hard rules, and costs no more at any level."""
        if self._finish(after) > self._finish(before):
            return False
        part = self.known.rules.part
        first, entries = part.first_values(), range(len(part.model.entries))
        self.work(2 * len(entries))
        new = part.score(part.having(first, after), entries)
        if new[0]:
            return False
        old = part.score(part.having(first, before), entries)
        return all(a <= b for a, b in zip(new, old, strict=True))

    def on_offer(self, sender: str, offer: Offer) -> None:
        change = {offer.appointment: offer.slot}
        if self.wanted is not None:
            self.work(1)
            good = self.known.rules.allow(self.slots, change)
            if good and self.known.wishes and self.wanted[0].only is None:
                good = self._settles_for(offer, self.known.wishes)
        else:
            after = self.slots | change
            good = self._finish(after) < self._finish(self.slots)
            good = good and self._no_worse(self.slots, after)
        if not good:
            self.send(sender, Decline())
        elif offer.holder is None:
            self._take(offer)
        else:
            self.proposed = offer
            self.send(offer.holder, offer.proposal)

    def _take(self, offer: Offer) -> None:
        self.slots[offer.appointment], self.proposed = offer.slot, None
        self.send(self.known.needs[offer.appointment].resource, Take())
        if self.wanted is not None:
            self.wanted.pop(0)
            self.fallback = None
            self._book_next()
            return
        theirs = {offer.proposal.appointment: offer.proposal.slot} if offer.proposal else {}
        self.report({offer.appointment: offer.slot} | theirs)
        self.report(EXCHANGED)
        self.on_improve(self.name, Improve())

    def on_accept(self, sender: str, message: Accept) -> None:
        assert self.proposed
        self._take(self.proposed)

    def on_decline(self, sender: str, message: Decline) -> None:
        assert self.proposed
        self.send(self.known.needs[self.proposed.appointment].resource, message)
        self.proposed = None

    def on_propose(self, sender: str, proposal: Propose) -> None:
        finish, change = self._finish(self.slots), {proposal.appointment: proposal.slot}
        # Its own proposal may yet be accepted, so this one must do no harm either way.
        states = [self.slots]
        if self.proposed:
            states.append(self.slots | {self.proposed.appointment: self.proposed.slot})
        if self.known.opt_out:
            self.send(sender, Decline(NEVER_MOVES))
        elif self.known.end(*proposal) > finish:
            self.send(sender, Decline(finish))
        elif all(self._no_worse(slots, slots | change) for slots in states):
            self.slots |= change
            self.send(sender, Accept())
        else:
            self.send(sender, Decline())
