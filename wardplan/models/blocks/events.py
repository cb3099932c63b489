"""What can happen to a block plan. Days that have begun do not change."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from wardplan.models import (
    BEGUN,
    Data,
    Disturbance,
    Events,
    Fault,
    Id,
    Terms,
    Timeline,
    collect,
    note,
    now_in_minutes,
    refuse,
)
from wardplan.models.blocks.data import Block, Demand, Room, SurgicalWard
from wardplan.models.blocks.doubts import ward_doubts
from wardplan.models.blocks.vocabulary import BlockVocabulary


class RoomLost(Data):
    """The `room` is closed on those of the `days` that have not begun."""

    event: Literal["room_lost"] = "room_lost"
    room: Id
    days: Terms


class NewDemand(Demand):
    """The `ward` has a new `min_days`, `max_days` or both."""

    event: Literal["demand"] = "demand"
    ward: Id


class BlockEvents(Events):
    """An events file for a block plan."""

    events: tuple[Annotated[RoomLost | NewDemand, Field(discriminator="event")], ...] = ()


def disturb(plan: BlockVocabulary, rows: Sequence[Block], happened: BlockEvents) -> Disturbance:
    """The plan after the events that `happened`, with `rows` as the schedule to keep close to."""
    rooms, wards = dict(plan.room_directory.by_id), dict(plan.ward_directory.by_id)
    timeline = Timeline(plan.calendar, None)
    now = now_in_minutes(happened, timeline, minutes_in_a_number=1440)
    past = [day for day in plan.days if timeline.day_span(day)[0] < now]

    def apply(event: RoomLost | NewDemand) -> None:
        if isinstance(event, RoomLost):
            room = rooms[plan.room_directory.one(event.room, "room").id]
            lost = [day for day in plan.open_days(event.days) if day not in past]
            if not lost:
                problem = "these days are past or not open, so the room loses none"
                note(Fault(problem, "Check them, and `now`.", ("days",)))
            rooms[room.id] = Room(
                **{**vars(room), "closed": plan.open_days(room.closed or ()) + lost}
            )
        else:
            ward = wards[plan.ward_directory.one(event.ward, "ward").id]
            bounds = {
                key: getattr(event, key) for key in event.model_fields_set - {"event", "ward"}
            }
            if not bounds:
                note(Fault("this event changes nothing", "Give `min_days` or `max_days`."))
            wards[ward.id] = SurgicalWard(**{**vars(ward), **bounds})
            for fault in ward_doubts(plan, wards[ward.id]):
                if fault.path[0] in bounds:
                    note(fault)

    refuse(collect(apply, happened.events, "events"))
    changed = plan.with_data(rooms=list(rooms.values()), wards=list(wards.values()))
    previous = changed.assignment(rows)[0]
    changed.hold(
        BEGUN, (v.is_in([v.value(previous)]).at(**v.where) for v in changed.holder[:, past])
    )
    # A ward that falls below its minimum is worth a change; a lesser liking is not.
    enough = ((changed.room_days(w) >= w.min_days).at(ward=w) for w in changed.wards if w.min_days)
    changed.hold("Days short", enough, firmly=False)
    return Disturbance(changed, previous)
