"""A rule of this unit: `wardplan solve admissions.yaml --rules rules.py`."""

from wardplan import rule


@rule("One frail patient to a room")
def frail(hospital):
    for room in hospital.rooms.items:
        for day in hospital.days:
            yield (hospital.present(room, day, tag="frail") <= 1).at(room=room, day=day)
