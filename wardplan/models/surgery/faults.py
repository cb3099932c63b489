"""What can be wrong between the parts of the theatres' data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from wardplan.models import Fault, ambiguous_names, collect, refuse, unknown
from wardplan.models.blocks import Block
from wardplan.models.surgery.data import Member, OperatingRoom, Request, SurgeryType
from wardplan.models.surgery.vocabulary import SurgeryVocabulary


def check_request(theatres: SurgeryVocabulary, request: Request) -> None:
    """Raise an `InputError` if the `request` names something unknown, or has a bad time."""
    theatres.types.one(request.type, "type")
    theatres.rooms.select(request.rooms)
    theatres.requests.select(request.after, "after")
    if request.surgeon:
        theatres.surgeons.one(request.surgeon, "surgeon")
    for key in "earliest", "latest", "due":
        if getattr(request, key) is not None:
            theatres.timeline.minute(getattr(request, key), key)


def faults(theatres: SurgeryVocabulary) -> Iterator[Fault]:
    """Every unknown or ambiguous name, and every bad time, in the data of the `theatres`."""
    data, timeline = theatres.data, theatres.timeline

    def room(item: OperatingRoom) -> None:
        theatres.types.select(item.types)
        refuse(collect(lambda window: timeline.spans([window]), item.open or (), "open"))
        refuse(collect(timeline.period, item.closed, "closed"))

    def kind(item: SurgeryType) -> None:
        for name in set(item.equipment) - {equipment.id for equipment in data.equipment}:
            raise unknown("equipment", name, (x.id for x in data.equipment), "equipment")

    def member(item: Member) -> None:
        theatres.calendar.select(item.days)
        refuse(collect(timeline.period, item.absent, "absent"))
        for key in "scrub", "circulating", "types":
            theatres.types.select(getattr(item, key, None), key)
        for name in getattr(item, "skills", ()):
            theatres.types.one(name, "skills", name)

    def block(item: Block) -> None:
        theatres.rooms.one(item.room, "room")
        timeline.minute(item.day, "day")

    checks: dict[str, Callable[[Any], object]] = {
        "rooms": room,
        "types": kind,
        "equipment": id,
        "surgeons": member,
        "nurses": member,
        "anaesthetists": member,
        "requests": partial(check_request, theatres),
    }
    for key, check in checks.items():
        yield from ambiguous_names(getattr(data, key), key)
        yield from collect(check, getattr(data, key), key)
    yield from collect(block, data.blocks or (), "blocks")
    yield from collect(lambda window: timeline.spans([window]), data.open, "open")
    yield from collect(lambda now: timeline.minute(now, "now"), [data.now] if data.now else [])
