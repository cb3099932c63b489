"""Who lies in which room, which nurse has it, and what each theatre does."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan import distinct_count
from wardplan.models import Values, as_expr
from wardplan.models.admissions.vocabulary import HospitalVocabulary
from wardplan.models.figures import COLOURS, Cell, Figure, Grid, Line, Table, palette, spread


def _beds(hospital: HospitalVocabulary, values: Values) -> Grid:
    colours, lines = palette(x.upper() for x in hospital.genders), []
    for room in hospital.rooms.items:
        cells = []
        for day in hospital.days:
            counts = {x: hospital.present(room, day, gender=x).value(values) for x in colours}
            there = [x for x, count in counts.items() if count]
            text = " ".join(f"{counts[x]}{x[0]}" for x in there)
            place = {"room": room.id, "day": day.id, "shift": None}
            cells.append(Cell(text, colours[there[0]] if there else "", place))
        lines.append(Line(Cell(room.id), f"for {room.beds}", cells))
    return Grid("Beds", "room", hospital.days, lines, legend=colours)


def _stays(hospital: HospitalVocabulary, values: Values) -> Grid:
    """A line for each bed. People take the first that is free, or an extra line if none is."""
    colours, days = palette(hospital.data.age_groups), len(hospital.days)
    beds: list[list[list[Cell]]] = [[] for _ in hospital.rooms.items]
    places = (
        (as_expr(x.day).value(values), as_expr(x.room).value(values), x) for x in hospital.stays
    )
    for day, room, stay in sorted(places, key=lambda place: place[0]):
        if room and day < days:
            own, length = beds[room - 1], min(stay.person.stay_days, days - day)
            if all(bed[day].text for bed in own):
                own.append([Cell("")] * days)
            cell = Cell(stay.id, colours[stay.person.age_group], {"patient": stay.id})
            bed = next(bed for bed in own if not bed[day].text)
            bed[day : day + length] = [cell, *[cell._replace(place={})] * (length - 1)]
    lines = [
        Line(Cell(room.id), f"bed {number}", bed)
        for room, own in zip(hospital.rooms.items, beds, strict=True)
        for number, bed in enumerate(own, 1)
    ]
    return Grid("Stays", "room", hospital.days, lines, legend=colours)


def _theatres(hospital: HospitalVocabulary, values: Values) -> Grid:
    lines = []
    for theatre in hospital.theatres.items:
        used = {day: hospital.minutes(day, theatre=theatre).value(values) for day in hospital.days}
        cells = [
            Cell(x or "", COLOURS[3] * bool(x), {"theatre": theatre.id, "day": day.id})
            for day, x in used.items()
        ]
        lines.append(Line(Cell(theatre.id), "", cells, [sum(used.values())]))
    return Grid("Theatre minutes", "theatre", hospital.days, lines, ["Total"])


def _nurses(hospital: HospitalVocabulary, values: Values) -> Grid:
    colours, lines = palette(hospital.nurses.by_id), []
    for room in hospital.rooms.items:
        for shift in hospital.shifts.items:
            cells = []
            for day, var in zip(hospital.days, hospital.nurse[room, :, shift], strict=True):
                is_shown = var.value(values) and hospital.occupied(room, day).value(values)
                name = hospital.show(var, var.value(values)) if is_shown else ""
                cells.append(Cell(name, colours.get(name, ""), var.where))
            lines.append(Line(Cell(room.id), shift.id, cells))
    return Grid("Nurses", "room", hospital.days, lines)


def figures(hospital: HospitalVocabulary, values: Values) -> Iterator[Figure]:
    yield from (make(hospital, values) for make in (_beds, _stays, _theatres, _nurses))
    left = [x for x in hospital.admissions() if not x.admitted.value(values)]
    rows = [[x.id, str(hospital.days[x.release]), x.person.surgeon] for x in left]
    places = [{"patient": x.id} for x in left]
    yield Table("Not admitted", ["Patient", "Released", "Surgeon"], rows, places)
    admitted = [x for x in hospital.admissions() if x.admitted.value(values)]
    measures = {
        "Days waited": [x.day.value(values) - x.release for x in admitted],
        "Nurses seen": [distinct_count(x.nurses, ignore=0).value(values) for x in admitted],
    }
    yield spread("Fairness between patients", measures)


def by_day(hospital: HospitalVocabulary, values: Values) -> Table:
    """Who comes in on each day, and who is left waiting."""
    found: dict[int, list[str]] = {}
    for stay in hospital.admissions():
        room, theatre = (hospital.show(x, x.value(values)) for x in (stay.room, stay.theatre))
        text = f"{stay.id} ({room}, {theatre})" if stay.admitted.value(values) else stay.id
        found.setdefault(stay.day.value(values), []).append(text)
    days = [*map(str, hospital.days), "Not admitted"]
    rows = [[days[day], ", ".join(patients)] for day, patients in sorted(found.items())]
    return Table("Admissions; the nurses are in the files of --out", ["Day", "Patients"], rows)
