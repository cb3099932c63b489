"""The competition's constraints, each as one rule. H1 to H7 are hard, and S1 to S8 are costs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product

from wardplan import (
    Rule,
    cost,
    count,
    distinct_count,
    element,
    maximum,
    minimum,
    rule,
    total,
    weighted_count,
)
from wardplan.models import MINUTES, Clause
from wardplan.models.admissions.data import Weights
from wardplan.models.admissions.vocabulary import HospitalVocabulary


@rule("Room gender mix")
def h1(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for room, day in product(hospital.rooms.items, hospital.days):
        counts = [hospital.present(room, day, gender=x) for x in hospital.genders]
        for pair in combinations(counts, 2):
            yield (minimum(pair) <= 0).at(room=room, day=day, says="genders are mixed")


@rule("Compatible room")
def h2(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for stay in hospital.admissions():
        if barred := hospital.rooms.select(stay.person.not_rooms, "not_rooms"):
            allowed = [0, *(hospital.number(x) for x in hospital.rooms.items if x not in barred)]
            yield stay.room.is_in(allowed).at(patient=stay, says="cannot use that room")


@rule("Surgeon overtime")
def h3(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for surgeon, day in product(hospital.surgeons.items, hospital.days):
        within = hospital.minutes(day, surgeon=surgeon) <= hospital.available(surgeon, day)
        yield within.at(surgeon=surgeon, day=day, unit=MINUTES)


@rule("Theatre overtime")
def h4(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for theatre, day in product(hospital.theatres.items, hospital.days):
        within = hospital.minutes(day, theatre=theatre) <= hospital.available(theatre, day)
        yield within.at(theatre=theatre, day=day, unit=MINUTES)


@rule("Mandatory admission")
def h5(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for stay in hospital.admissions():
        if stay.person.due is not None:
            yield stay.admitted.at(patient=stay, says="must be admitted")


@rule("Admission day")
def h6(hospital: HospitalVocabulary) -> Iterator[Clause]:
    never = len(hospital.days)
    for stay in hospital.admissions():
        first, last = hospital.days[stay.release], hospital.last_day(stay.person)
        allowed = stay.day.is_in([*range(first.index, last.index + 1), never])
        yield allowed.at(patient=stay, says=f"may come from {first} to {last}")


@rule("Room capacity")
def h7(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for room, day in product(hospital.rooms.items, hospital.days):
        yield (hospital.present(room, day) <= room.beds).at(room=room, day=day)


@rule("Nurse presence")
def presence(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for day, shift in product(hospital.days, hospital.shifts.items):
        on_duty = frozenset([0, *map(hospital.number, hospital.on_duty(day, shift))])
        for var in hospital.nurse[:, day, shift]:
            yield var.is_in(on_duty).at(**var.where, says="its nurse is not on duty")


@rule("Uncovered room")
def cover(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for room, day in product(hospital.rooms.items, hospital.days):
        uncovered = count(hospital.nurse[room, day], 0)
        covered = hospital.occupied(room, day).implies(uncovered <= 0)
        yield covered.at(room=room, day=day, says="no nurse on {amount} of its shifts")


@rule("A room and a theatre")
def whole_admission(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for stay in hospital.admissions():
        left_out = stay.room.is_in([0]) + stay.theatre.is_in([0]) + 2 * stay.admitted
        yield (left_out == 2).at(patient=stay, says="needs a day, a room and a theatre, or none")


@rule("Closed rooms")
def closed(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for room in hospital.rooms.items:
        shut = [day.index for day in hospital.calendar.select(room.closed)]
        for stay in hospital.admissions() if shut else ():
            starts = {day - k for day in shut for k in range(stay.person.stay_days)}
            inside = stay.room.is_in([hospital.number(room)]) & stay.day.is_in(starts)
            yield (~inside).at(patient=stay, says=f"{room.id} is closed during the stay")


@rule("Room age mix")
def s1(hospital: HospitalVocabulary) -> Iterator[Clause]:
    groups = hospital.data.age_groups
    for room, day in product(hospital.rooms.items, hospital.days):
        there = [hospital.present(room, day, age_group=x) >= 1 for x in groups]
        oldest = maximum(age * x for age, x in enumerate(there))
        youngest = minimum(len(groups) - (len(groups) - age) * x for age, x in enumerate(there))
        yield (oldest <= youngest).at(room=room, day=day, says="{amount} age groups apart")


@rule("Room skill level")
def s2(hospital: HospitalVocabulary) -> Iterator[Clause]:
    needs = {need for stay in hospital.stays for need in stay.skill}
    lack = {x: [0, *(max(0, x - nurse.skill) for nurse in hospital.nurses.items)] for x in needs}
    for stay in hospital.stays:
        shifts = zip(stay.skill, stay.nurses, strict=True)
        short = total(element(lack[need], nurse) for need, nurse in shifts if need)
        yield (short <= 0).at(patient=stay, says="{amount} levels short over the stay")


@rule("Continuity of care")
def s3(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for stay in hospital.stays:
        yield cost(distinct_count(stay.nurses, ignore=0)).at(patient=stay, says="{amount} nurses")


@rule("Excessive workload")
def s4(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for day, shift in product(hospital.days, hospital.shifts.items):
        for nurse in hospital.on_duty(day, shift):
            within = hospital.workload(nurse, day, shift) <= (
                hospital.max_load(nurse, day, shift) or 0
            )
            yield within.at(nurse=nurse, day=day, shift=shift)


@rule("Open theatres")
def s5(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for theatre, day in product(hospital.theatres.items, hospital.days):
        is_open = hospital.minutes(day, theatre=theatre) >= 1
        yield cost(is_open).at(theatre=theatre, day=day, says="is open")


@rule("Surgeon transfer")
def s6(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for surgeon, day in product(hospital.surgeons.items, hospital.days):
        theatres = hospital.theatres.items
        used = total(hospital.minutes(day, surgeon=surgeon, theatre=x) >= 1 for x in theatres)
        yield (used <= 1).at(surgeon=surgeon, day=day)


@rule("Patient delay")
def s7(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for stay in hospital.admissions():
        waits = {day.index: day.index - stay.release for day in hospital.days[stay.release :]}
        yield cost(weighted_count([stay.day], waits)).at(patient=stay, says="waits {amount} days")


@rule("Unscheduled patients")
def s8(hospital: HospitalVocabulary) -> Iterator[Clause]:
    for stay in hospital.admissions():
        if stay.person.due is None:
            yield stay.admitted.at(patient=stay, says="is not admitted")


def rules_for(weights: Weights) -> Iterator[Rule]:
    yield from (h1, h2, h3, h4, h5, h6, h7, presence, cover, whole_admission, closed)
    yield from (s1.soft(weights.age_mix), s2.soft(weights.skill), s3.soft(weights.continuity))
    yield from (s4.soft(weights.workload), s5.soft(weights.open_theatre), s6.soft(weights.transfer))
    yield from (s7.soft(weights.delay), s8.soft(weights.unscheduled))
