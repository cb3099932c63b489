"""What patients and resources say. An appointment is its variable's index, and a slot a value."""

from __future__ import annotations

from typing import NamedTuple

from wardplan.methods import Price


class Arrive(NamedTuple):
    """From outside: claim the slots in `had`, or with None get a slot for all that has none."""

    had: dict[int, int] | None


class Improve(NamedTuple):
    """From outside: try to finish earlier."""


class Ask(NamedTuple):
    """For a first slot, for an earlier one, or for `only` this one."""

    appointment: int
    only: int | None = None


class Offer(NamedTuple):
    """If the slot is taken, its `holder` would have to agree to the proposal.

    A first slot's `price` is what the resource's rules charge for it, beyond going without one.
    """

    appointment: int
    slot: int
    holder: str | None = None
    proposal: Propose | None = None
    price: Price | None = None


class NoSlot(NamedTuple):
    appointment: int


class Propose(NamedTuple):
    appointment: int
    slot: int


class Accept(NamedTuple):
    pass


class Decline(NamedTuple):
    """`finish` is when the holder's last appointment ends, if the slot was too late for them."""

    finish: int | None = None


class Take(NamedTuple):
    pass


class Release(NamedTuple):
    appointment: int
