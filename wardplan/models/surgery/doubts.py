"""What is doubtful between the parts of the theatres' data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from wardplan.models import Fault, namesakes, plain, repeated, selecting_nothing, suggest
from wardplan.models.surgery.data import Request
from wardplan.models.surgery.rules.catalogue import SurgeryRule
from wardplan.models.surgery.vocabulary import SurgeryVocabulary

_STAFF = "surgeons", "nurses", "anaesthetists"


def doubts(theatres: SurgeryVocabulary, rules: Sequence[SurgeryRule]) -> Iterator[Fault]:
    """Notes on the theatres' wards, staff, requests and rules."""
    data = theatres.data
    if not theatres.sessions:
        yield Fault("no room is open in the period", "Check the `days`.", ("open",))
    yield from _wards(theatres)
    taken = (((x.room, x.day), ("blocks", i)) for i, x in enumerate(data.blocks or ()))
    for _, path in repeated(taken):
        problem = "an earlier block has this room and day, so the two share it"
        yield Fault(problem, "Check the room and the day.", path)
    for key in _STAFF:
        yield from namesakes(getattr(data, key), key)
    ids = ((x.id, (key, i, "id")) for key in _STAFF for i, x in enumerate(getattr(data, key)))
    for name, path in repeated(ids):
        problem = f"{name} is in two lists of staff, and may be planned in two places at once"
        yield Fault(problem, "Keep one, or give two people two ids.", path)
    yield from selecting_nothing(data.rooms, "rooms", types=theatres.types.select)
    for i, request in enumerate(data.requests):
        if not request.deferred:
            found = *without_surgeon(theatres, request), *_no_place(theatres, request)
            yield from (fault.under("requests", i) for fault in found)
    yield from selecting_nothing(rules, "rules", surgeons=theatres.surgeons.select)
    for i, rule in enumerate(rules if data.requests else ()):
        if not rule.cases(theatres):
            problem = f"the rule {rule.name!r} selects no request, so it has no effect"
            yield Fault(problem, "Check its `requests` and `types`.", ("rules", i))


def _wards(theatres: SurgeryVocabulary) -> Iterator[Fault]:
    """No list defines the wards, so each one that is named should be named in another list too."""
    data, dates = theatres.data, {day.id for day in theatres.days}
    lists: dict[str, Sequence[Any]] = {
        key: getattr(data, key) or () for key in ("requests", "surgeons", "blocks")
    }
    named = {key: {row.ward for row in rows if row.ward} for key, rows in lists.items()}
    if data.blocks and not any(block.day in dates for block in data.blocks):
        effect = "no ward has a room"
        yield theatres.timeline.outside("no block is in the period", effect).under(
            "blocks", 0, "day"
        )
    for key, rows in lists.items():
        others = sorted({name for k, names in named.items() if k != key for name in names})
        # A near miss has its note from the spelling of names.
        strangers = {name for name in named[key] if plain(name) not in map(plain, others)}
        for i, row in enumerate(rows if strangers else ()):
            if row.ward not in strangers:
                continue
            if key == "requests":
                if not data.blocks or row.rooms is not None:
                    continue
                problem = "has no block, so its requests cannot be planned"
            elif key == "surgeons" and named["requests"]:
                problem = "has no request, and its surgeons operate for no other ward"
            elif named["requests"] and row.day in dates:
                problem = "has no request, so its block stays empty"
            else:
                continue
            fix = suggest(row.ward, others)
            yield Fault(f"the ward {row.ward!r} {problem}", fix, (key, i, "ward"))


def without_surgeon(theatres: SurgeryVocabulary, request: Request) -> Iterator[Fault]:
    """A note if surgeons are planned, and none of them may do this operation."""
    surgeons = [x for x in theatres.data.surgeons if request.surgeon in (None, x.id)]
    skilled = [x for x in surgeons if request.type in x.skills]
    cannot = f"so {request.id} cannot be planned"
    if surgeons and not skilled:
        who = f"{request.surgeon} has no" if request.surgeon else "no surgeon has"
        key = "surgeon" if request.surgeon else "type"
        yield Fault(f"{who} skill in {request.type!r}, {cannot}", "Check the `skills`.", (key,))
    elif surgeons and request.ward and all(_differ(x.ward, request.ward) for x in skilled):
        wards = ", ".join(sorted({repr(x.ward) for x in skilled}))
        problem = f"its ward is {request.ward!r} and its surgeons' is {wards}, {cannot}"
        yield Fault(problem, "Check both wards, and the `skills`.", ("ward",))


def _differ(ward: str | None, other: str) -> bool:
    """A ward that is only spelt another way has its note from the spelling of names."""
    return ward is not None and plain(ward) != plain(other)


def _no_place(theatres: SurgeryVocabulary, request: Request) -> Iterator[Fault]:
    timeline, cannot = theatres.timeline, f"so {request.id} cannot be planned"
    rooms = theatres.rooms.select(request.rooms)
    if not any(x.id == request.type for room in rooms for x in theatres.types.select(room.types)):
        problem = f"none of its rooms suits {request.type!r}, {cannot}"
        yield Fault(problem, "Check `rooms`, and the rooms' `types`.", ("type",))
    if (
        request.earliest is not None
        and (first := timeline.minute(request.earliest)) < timeline.length
    ):
        for key, value in ("latest", request.latest), ("due", request.due):
            if value is not None and 0 < timeline.minute(value, end=key == "due") < first:
                problem = f"{timeline.show(value)} is before `earliest`, {cannot}"
                yield Fault(problem, "Check both times.", (key,))
    if request.latest is not None and timeline.minute(request.latest) != timeline.minute(
        request.latest, end=True
    ):
        problem = f"{request.latest} has no time, so {request.id} must start by 00:00 on that day"
        yield Fault(problem, "Add a time, or give the day as `due`.", ("latest",))
