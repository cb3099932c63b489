"""What is doubtful between the parts of a block plan's data."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan.models import Fault, selecting_nothing
from wardplan.models.blocks.data import SurgicalWard
from wardplan.models.blocks.vocabulary import BlockVocabulary


def doubts(plan: BlockVocabulary) -> Iterator[Fault]:
    """Notes on a block plan's rooms, wards and rules."""
    data, wards, rooms = plan.data, plan.ward_directory.select, plan.room_directory.select
    if not plan.days:
        yield Fault("no day of the period is open", "Check `open` and `start`.", ("open",))
        return
    yield from selecting_nothing(data.rooms, "rooms", wards=wards)
    yield from selecting_nothing(data.rules, "rules", wards=wards, rooms=rooms, days=plan.open_days)
    for i, ward in enumerate(data.wards):
        yield from (fault.under("wards", i) for fault in ward_doubts(plan, ward))


def ward_doubts(plan: BlockVocabulary, ward: SurgicalWard) -> Iterator[Fault]:
    """Notes on a ward that asks for what it cannot have."""
    usable = [
        room
        for room in plan.rooms
        if any(other.id == ward.id for other in plan.ward_directory.select(room.wards))
    ]
    most = len(usable) * len(plan.days)
    if not usable:
        yield Fault(f"no room suits {ward.id}", "Add it to a room's `wards`.", ("id",))
        return
    if (ward.min_days or 0) > most:
        problem = f"{ward.id} asks for {ward.min_days} room-days, and its rooms have {most}"
        yield Fault(problem, "Give room-days for this period, not hours.", ("min_days",))
    for name in (name for name in ward.days if not plan.open_days(name)):
        problem = f"the rooms are not open on {name}, so liking it has no effect"
        yield Fault(problem, "Check `open` and the period.", ("days", name))
