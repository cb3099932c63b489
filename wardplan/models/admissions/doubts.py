"""What is doubtful between the parts of a hospital's data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from wardplan.models import Fault, plain, selecting_nothing, unused
from wardplan.models.admissions.data import Patient, Person
from wardplan.models.admissions.vocabulary import HospitalVocabulary

_WORDS_FOR = {
    word: words[0]
    for words in (("f", "female", "w", "woman", "women"), ("m", "male", "man", "men"))
    for word in words
}


def doubts(hospital: HospitalVocabulary) -> Iterator[Fault]:
    """Notes on a hospital's people, theatres and rules."""
    data, genders = hospital.data, _genders(hospital)
    for key in "occupants", "patients":
        for i, person in enumerate(getattr(data, key)):
            yield from (fault.under(key, i) for fault in _gender(person, genders))
    for i, patient in enumerate(data.patients):
        yield from (fault.under("patients", i) for fault in _never_admitted(hospital, patient))
    idle = {x.id: [("nurses", i)] for i, x in enumerate(data.nurses) if not x.duties}
    yield from unused("nurse", idle, "Give each nurse `duties`.", by="no shift")
    busy = {patient.surgeon for patient in data.patients}
    idle = {x.id: [("surgeons", i)] for i, x in enumerate(data.surgeons) if x.id not in busy}
    yield from unused("surgeon", idle, "Check the patients' `surgeon`.", by="no patient")
    for key in "theatres", "surgeons":
        for i, resource in enumerate(getattr(data, key)):
            if len(resource.minutes) == 5 < len(hospital.days):
                problem = f"{resource.id}'s five values start again on the sixth day"
                yield Fault(problem, "For a week, give seven.", (key, i, "minutes"))
    yield from selecting_nothing(
        data.rules,
        "rules",
        days=hospital.calendar.select,
        patients=hospital.patients.select,
        nurses=hospital.nurses.select,
        shifts=hospital.shifts.select,
    )


def newcomer_doubts(hospital: HospitalVocabulary, patient: Patient) -> Iterator[Fault]:
    """Notes on a patient whom an event brings."""
    yield from _gender(
        patient, list(dict.fromkeys([*_genders(hospital), patient.gender.casefold()]))
    )
    yield from _never_admitted(hospital, patient)


def _genders(hospital: HospitalVocabulary) -> list[str]:
    """The most frequent first."""
    people = *hospital.data.occupants, *hospital.data.patients
    return [name for name, _ in Counter(x.gender.casefold() for x in people).most_common()]


def _gender(person: Person, genders: list[str]) -> Iterator[Fault]:
    """Genders are matched whatever their case, but F and Female never share a room."""
    earlier = genders[: genders.index(person.gender.casefold())]

    def meaning(name: str) -> str:
        return _WORDS_FOR.get(plain(name), plain(name))

    alike = [name for name in earlier if meaning(name) == meaning(person.gender)]
    if alike or len(earlier) >= 2:
        others = " or ".join(repr(name.title()) for name in alike[:1] or earlier[:2])
        problem = f"the gender {person.gender!r} never shares a room with {others}"
        yield Fault(problem, f"Did you mean {others}?", ("gender",))


def _never_admitted(hospital: HospitalVocabulary, patient: Patient) -> Iterator[Fault]:
    cannot = f"so {patient.id} cannot be admitted"
    if len(hospital.rooms.select(patient.not_rooms)) == len(hospital.rooms.items):
        yield Fault(f"every room is ruled out, {cannot}", "Check the rooms.", ("not_rooms",))
    theatre = max(max(x.minutes) for x in hospital.theatres.items)
    most = min(theatre, max(hospital.surgeons.one(patient.surgeon).minutes))
    if patient.minutes > most:
        problem = f"it takes {patient.minutes} minutes and a day offers {most}, {cannot}"
        yield Fault(problem, "Check the surgeon's and the theatres' `minutes`.", ("minutes",))
