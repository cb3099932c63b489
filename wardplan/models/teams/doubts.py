"""What is doubtful between the parts of a department's data."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from string import digits

from wardplan.models import Fault, plain, repeated, suggest
from wardplan.models.teams.data import Colleague, Treatment
from wardplan.models.teams.rules.treating import competent
from wardplan.models.teams.vocabulary import TeamsVocabulary

# A numbered name followed by another with the same stem, as in `OR1 OR2`, or a range: `OR1-4`.
_SEVERAL_ROOMS = re.compile(
    r"(\D*)\d+(?:(?:\W+|\s+(?:and|to)\s+)\1\d+|\s*(?:-|\.\.)\s*\d{1,2})+", re.IGNORECASE
)


def doubts(department: TeamsVocabulary) -> Iterator[Fault]:
    """Notes on a department's rooms, staff and treatments."""
    data = department.data
    for name, path in repeated((name, ("rooms", i)) for i, name in enumerate(data.rooms)):
        yield Fault(f"the room {name!r} is listed twice, and counts as two", "Keep one.", path)
    for i, name in enumerate(data.rooms):
        is_a_count = len(data.rooms) == 1 and name.isdecimal() and name != "1"
        if is_a_count or (_SEVERAL_ROOMS.fullmatch(name) and not _has_a_sibling(name, data.rooms)):
            problem = f"{name!r} is read as the name of one room"
            yield Fault(problem, "For several rooms, list each by name: [OR1, OR2].", ("rooms", i))
    kinds = sorted({treatment.kind for treatment in data.treatments} - {""})
    known = set(map(plain, kinds))
    for i, person in enumerate(data.staff):
        yield from (fault.under("staff", i) for fault in _feelings(department, person))
        for key in "skills", "avoids":
            for k, name in enumerate(getattr(person, key) or ()):
                if data.treatments and plain(name) not in known:
                    problem = f"no treatment is of the kind {name!r}"
                    yield Fault(problem, suggest(name, kinds), ("staff", i, key, k))
    for i, treatment in enumerate(data.treatments):
        yield from (x.under("treatments", i) for x in treatment_doubts(department, treatment))


def _has_a_sibling(name: str, rooms: Sequence[str]) -> bool:
    """Whether another room differs only in its last number, as `B1-2` does from `B1-3`."""
    stems = [room.rstrip(digits) for room in rooms]
    return stems.count(name.rstrip(digits)) > 1


def _feelings(department: TeamsVocabulary, row: Colleague | Treatment) -> Iterator[Fault]:
    for key in "likes", "dislikes":
        for name in getattr(row, key):
            if (person := department.directory.by_id.get(name)) is None:
                problem = f"{name!r} is not a person's id, so it matches nobody here"
                yield Fault(problem, "List the people by id.", (key,))
            elif isinstance(row, Treatment) and not _is_doctor(person):
                problem = f"{name} never leads a team, and a patient's wish is about who leads"
                yield Fault(problem, "Name a senior or an assistant.", (key,))
    for name in sorted(set(row.likes).intersection(row.dislikes)):
        yield Fault(f"{name} is both liked and disliked", "Keep one.", ("dislikes",))


def _is_doctor(person: object) -> bool:
    return getattr(person, "position", None) in ("senior", "assistant")


def treatment_doubts(department: TeamsVocabulary, treatment: Treatment) -> Iterator[Fault]:
    """Notes on a treatment that no team could take, or whose times are not in its shift."""
    if treatment.done:
        return
    yield from _feelings(department, treatment)
    timeline, cannot = department.timeline, f"so {treatment.id} cannot be placed"
    doctors = *department.staff_in["senior"], *department.staff_in["assistant"]
    if not any(competent(doctor, treatment) for doctor in doctors):
        skills = sorted({name for doctor in doctors for name in doctor.skills or ()})
        fix = "Check `needs_senior` and the doctors' `skills`."
        if treatment.kind and skills and plain(treatment.kind) not in map(plain, skills):
            fix = suggest(treatment.kind, skills)
        what = repr(treatment.kind) if treatment.kind else "it"
        yield Fault(f"no doctor can lead {what}, {cannot}", fix, ("kind",))
    start, end = department.turn(treatment.day, treatment.shift).span
    if treatment.minutes > end - start:
        problem = f"{treatment.minutes} minutes is longer than the shift, {cannot}"
        yield Fault(problem, "Check `minutes` and `shift`.", ("minutes",))
    for key in "earliest", "due", "preferred":
        if (value := getattr(treatment, key)) is None:
            continue
        early = key != "earliest" and timeline.minute(value, end=key == "due") < start
        if early or (key != "due" and timeline.minute(value) >= end):
            problem = f"{timeline.show(value)} is {'before' if early else 'after'} its shift"
            yield Fault(problem, "Check it against `day` and `shift`.", (key,))
