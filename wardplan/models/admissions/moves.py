"""The stages of an admissions plan, and the changes that are worth trying in each."""

from __future__ import annotations

from itertools import product

from wardplan.models import Gets, Item, Items, Move, Need, Stage
from wardplan.models.admissions.vocabulary import HospitalVocabulary

SAME, ANY, NEAR, THEIRS, ALIKE, IDLE, _ = Gets
_DAY, _ROOM, _THEATRE = range(3)


def _lists(hospital: HospitalVocabulary) -> list[list[Item]]:
    """For each surgeon, each patient's day, room and theatre."""
    days = hospital.days
    beds = [[room.beds] * len(days) for room in hospital.rooms.items]
    nobody = [[0] * len(days)] * len(beds)
    opening = [[hospital.available(x, day) for day in days] for x in hospital.theatres.items]
    hours = {x.id: [[hospital.available(x, day) for day in days]] for x in hospital.surgeons.items}
    lists: dict[str, list[Item]] = {}
    for stay in hospital.admissions():
        x, gender = stay.person, stay.person.gender.casefold()
        others = (hospital.beds(other) for other in hospital.genders if other != gender)
        needs = [
            Need(
                hospital.operating(x.surgeon, by_theatre=False),
                _DAY,
                1,
                x.minutes,
                hours[x.surgeon],
            ),
            *(Need(tally, _ROOM, x.stay_days, 0, nobody) for tally in others),
            Need(hospital.beds(gender), _ROOM, x.stay_days, 1, beds),
            Need(hospital.operating(None, by_theatre=True), _THEATRE, 1, x.minutes, opening),
        ]
        lists.setdefault(x.surgeon, []).append(Item((stay.day, stay.room, stay.theatre), needs))
    return list(lists.values())


def _patients(hospital: HospitalVocabulary) -> Stage:
    items = Items(_lists(hospital), idle=(len(hospital.days), 0, 0))
    new_room, near, anywhere = (SAME, ANY, SAME), (NEAR, SAME, ALIKE), (ANY, ANY, ALIKE)
    moves = [
        Move(items, 10, new_room),
        Move(items, 2, (SAME, SAME, ALIKE)),
        Move(items, 1, (SAME, SAME, ANY), together=True),
        Move(items, 15, near),
        Move(items, 15, anywhere),
        Move(items, 0.5, (IDLE, IDLE, IDLE)),
        Move(items, 1, (SAME, SAME, THEIRS), (SAME, SAME, THEIRS), within=0),
        # Two of one surgeon's patients change days. One of them may have been left out.
        Move(items, 10, (THEIRS, SAME, THEIRS), (THEIRS, SAME, THEIRS), related=True),
        # One takes another's bed, or their time with the surgeon, and the other goes elsewhere.
        Move(items, 12, (SAME, THEIRS, SAME), (SAME, THEIRS, SAME), within=3),
        Move(items, 8, (NEAR, THEIRS, ALIKE), new_room, within=3),
        Move(items, 8, (NEAR, THEIRS, ALIKE), near, within=3),
        Move(items, 10, (ANY, THEIRS, ALIKE), anywhere, within=3, or_idle=True),
        Move(items, 5, (ANY, THEIRS, ALIKE), new_room, within=3),
        Move(items, 5, (ANY, SAME, THEIRS), near, within=0, related=True, or_idle=True),
    ]
    variables = [var for family in items.families for item in family for var in item.variables]
    return Stage("Admissions", variables, moves=moves)


def _nurses(hospital: HospitalVocabulary) -> Stage:
    """An item is a room's nurse, and a family is the rooms on one shift."""
    shifts = product(hospital.days, hospital.shifts.items)
    items = Items([[Item([var]) for var in hospital.nurse[:, d, s]] for d, s in shifts], idle=(0,))
    few_days = 3 * len(hospital.shifts.items)
    moves = [
        Move(items, 75, (ANY,)),
        Move(items, 45, (THEIRS,), (THEIRS,), related=True),
        Move(items, 18, (ANY,), along=few_days),
        Move(items, 12, (THEIRS,), (THEIRS,), related=True, along=few_days),
    ]
    return Stage("Nurses", list(hospital.nurse), moves=moves)


def stages(hospital: HospitalVocabulary) -> list[Stage]:
    return [_patients(hospital), _nurses(hospital)]
