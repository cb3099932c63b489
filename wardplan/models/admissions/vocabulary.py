"""A hospital's variables, and the words in which rules speak of them.

Each patient has a day, a room and a theatre, and each room has a nurse for each shift.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from wardplan import Condition, Expr, InputError, Load, Model, Tally, Var, pick, total
from wardplan.models import (
    Calendar,
    Day,
    Directory,
    Fault,
    Operand,
    Problem,
    Selection,
    ambiguous_names,
    collect,
    refuse,
    unknown,
)
from wardplan.models.admissions.data import (
    Duty,
    HospitalData,
    Named,
    Nurse,
    Occupant,
    Patient,
    Person,
    Placement,
    Resource,
)

_LISTS = "rooms", "theatres", "surgeons", "nurses", "occupants", "patients"


class Stay:
    """A person's stay in hospital, as rules see it.

    Attributes:
        id: The person's id.
        person: Their data.
        day: The first day of the stay, counted from 0.
        room: The `number` of their room, or 0 for none.
        nurses: For each shift of the stay, an expression for the `number` of their nurse.
        workload: For each shift of the stay, the work that they give.
        skill: For each shift of the stay, the level of nurse that they need.
    """

    def __init__(
        self, hospital: HospitalVocabulary, person: Person, day: Operand, room: Operand
    ) -> None:
        self.id, self.person, self.day, self.room = person.id, person, day, room
        shifts, days = len(hospital.data.shifts), min(person.stay_days, len(hospital.days))
        self.nurses = [
            pick(hospital.nurse, room - 1, shifts * day + k) for k in range(shifts * days)
        ]
        self.workload = _by_shift(person.workload, shifts, days)
        self.skill = _by_shift(person.skill, shifts, days)


class Admission(Stay):
    """The stay of a patient on the waiting list, whose `day` and `room` are variables.

    For a patient who is not admitted, `day` is the number of days in the period.

    Attributes:
        theatre: The variable for the `number` of their theatre, or 0 for none.
        admitted: The condition that they are admitted in this period.
        release: The first day on which they can come, counted from 0.
    """

    person: Patient
    day: Var
    room: Var

    def __init__(self, hospital: HospitalVocabulary, patient: Patient) -> None:
        def choice(name: str, among: Sequence[object]) -> Var:
            return hospital.model.integer(name, 0, len(among), owner=patient, patient=patient)

        days, data = hospital.days, hospital.data
        super().__init__(hospital, patient, choice("day", days), choice("room", data.rooms))
        self.theatre = choice("theatre", data.theatres)
        self.admitted = self.day.is_in(range(len(days)))
        self.release = hospital.first_day(patient).index


def _by_shift(series: Sequence[int], shifts: int, days: int) -> list[int]:
    """A value for each shift of so many days."""
    last_day = series[-shifts:]
    more = (last_day[i % len(last_day)] for i in range(shifts * days - len(series)))
    return [*series, *more][: shifts * days]


class HospitalVocabulary(Problem[Placement]):
    """What a rule may ask of a hospital. `Admissions` adds the rules, events and figures.

    A room, nurse, patient, day or shift may be given as the object or as its id.

    Attributes:
        days: The days of the period.
        now: The first day that is not past, counted from 0.
        rooms: A directory of the rooms, with `items`, `one(id)` and `select(tags)`. So are
            `theatres`, `surgeons`, `nurses`, `patients` and `shifts`.
        genders: The genders in the data, in lower case.
        stays: The stays of the occupants, and then those of the patients.
        nurse: The variables `nurse[room, day, shift]`: the `number` of a nurse, or 0 for none.
    """

    data: HospitalData

    def _read_data(self) -> None:
        data = self.data
        self.calendar = Calendar(data.start, data.days)
        self.days = self.calendar.days
        self.now = 0 if data.now is None else self.calendar.day(str(data.now), "now").index
        self.shifts = Directory([Named(id=x) for x in data.shifts], "shift", "shifts")
        self.rooms = Directory(data.rooms, "room", "rooms")
        self.theatres = Directory(data.theatres, "theatre", "theatres")
        self.surgeons = Directory(data.surgeons, "surgeon", "surgeons")
        self.nurses = Directory(data.nurses, "nurse", "nurses")
        self.patients = Directory(data.patients, "patient", "patients")
        self.genders = sorted({x.gender.casefold() for x in (*data.occupants, *data.patients)})
        self._tags = {tag for x in (*data.occupants, *data.patients) for tag in x.tags}
        self._max_loads: dict[tuple[str, int], int] = {}
        refuse(
            [fault for key in _LISTS for fault in ambiguous_names(getattr(data, key), key)]
            + collect(lambda room: self.calendar.select(room.closed), data.rooms, "rooms")
            + collect(self._check_resource, data.theatres, "theatres")
            + collect(self._check_resource, data.surgeons, "surgeons")
            + collect(self._read_duties, data.nurses, "nurses")
            + collect(self.check_person, data.occupants, "occupants")
            + collect(self.check_person, data.patients, "patients")
        )

    def _make_variables(self) -> None:
        data = self.data
        self.model = model = Model(data.name)
        axes = {"room": data.rooms, "day": self.days, "shift": data.shifts}
        self.nurse = model.integers("nurse", axes, 0, len(data.nurses), owned_by="room")
        self._admissions = {patient.id: Admission(self, patient) for patient in data.patients}
        settled = (Stay(self, x, 0, self.number(self.rooms.one(x.room))) for x in data.occupants)
        self.stays = [*settled, *self._admissions.values()]
        self._tallies: dict[object, Tally] = {}
        self._occupied: dict[tuple[str, Day], Condition] = {}

    def _check_resource(self, resource: Resource) -> None:
        if len(resource.minutes) > max(7, len(self.days)):
            problem = f"it has {len(resource.minutes)} values, for {len(self.days)} days"
            raise InputError(Fault(problem, "Give one for each day.", ("minutes",)))

    def _read_duties(self, nurse: Nurse) -> None:
        def read(duty: Duty) -> None:
            for day in self.calendar.select(duty.days):
                if (key := (nurse.id, self._column(day, duty.shift))) in self._max_loads:
                    raise InputError(Fault(f"{duty.shift} on {day} is given twice", "Keep one."))
                self._max_loads[key] = duty.max_load

        refuse(collect(read, nurse.duties, "duties"))

    def check_person(self, person: Patient | Occupant) -> None:
        """Raise `InputError` if `person` does not fit this hospital, as with an unknown surgeon."""
        if person.age_group not in self.data.age_groups:
            raise unknown("age group", person.age_group, self.data.age_groups, "age_group")
        for key in "workload", "skill":
            if (given := len(getattr(person, key))) > 1 and given % len(self.data.shifts):
                fix = "Give one value, or one for each shift of some whole days."
                raise InputError(Fault(f"it has {given} values", fix, (key,)))
        if isinstance(person, Occupant):
            self.rooms.one(person.room, "room")
            if person.id in self.patients.by_id:
                raise InputError(Fault(f"{person.id!r} is a patient too", "Rename one.", ("id",)))
            return
        self.surgeons.one(person.surgeon, "surgeon")
        self.rooms.select(person.not_rooms, "not_rooms")
        if self.first_day(person) > self.last_day(person):
            raise InputError(Fault("it is before the release day", "Swap them.", ("due",)))

    def _column(self, day: Any, shift: Any) -> int:
        position = self.shifts.position[self.shifts.one(shift, "shift").id]
        return self.calendar.day(day).index * len(self.data.shifts) + position

    def _tally(
        self, key: object, rows: int, columns: int, loads: Callable[[], Iterable[Load]]
    ) -> Tally:
        if key not in self._tallies:
            self._tallies[key] = Tally(rows, columns, loads())
        return self._tallies[key]

    def first_day(self, patient: Patient) -> Day:
        """The first day on which `patient`, an item of the data, can be admitted."""
        return self.calendar.day(str(patient.release or self.days[0].id), "release")

    def last_day(self, patient: Patient) -> Day:
        """The day by which `patient`, an item of the data, is due; or else the period's last."""
        return self.days[-1] if patient.due is None else self.calendar.day(str(patient.due), "due")

    def admission(self, patient: Any) -> Admission:
        """The admission of `patient`, with its `day`, `room`, `theatre` and condition `admitted`.

        Example:
            yield hospital.admission("P1").day <= hospital.admission("P2").day
        """
        return self._admissions[self.patients.one(patient, "patient").id]

    def admissions(self, patients: Selection = None) -> list[Admission]:
        """The admissions of the `patients` with these ids or tags; by default of all."""
        return [self._admissions[patient.id] for patient in self.patients.select(patients)]

    def number(self, item: Named) -> int:
        """The value that stands for `item`, a room, theatre or nurse, in a variable. 0 is none.

        Example:
            yield hospital.admission("P1").room != hospital.number(hospital.rooms.one("Bay"))
        """
        groups: Any = self.rooms, self.nurses, self.theatres
        for group in (group for group in groups if group.by_id.get(item.id) is item):
            return int(1 + group.position[item.id])
        raise InputError(Fault(f"{item!r} is not a room, theatre or nurse", "Use rooms.one(id)."))

    def available(self, resource: Resource, day: Any) -> int:
        """The operating minutes that `resource`, a theatre or surgeon of the data, has on `day`."""
        return resource.minutes[self.calendar.day(day).index % len(resource.minutes)]

    def max_load(self, nurse: Any, day: Any, shift: Any) -> int | None:
        """The workload that a nurse can carry on one shift, or None if they are not on duty.

        Args:
            nurse: The nurse.
            day: The day of the shift.
            shift: The shift.
        """
        return self._max_loads.get((self.nurses.one(nurse).id, self._column(day, shift)))

    def on_duty(self, day: Any, shift: Any) -> list[Nurse]:
        """The nurses who work `shift` on `day`."""
        column = self._column(day, shift)
        return [nurse for nurse in self.nurses.items if (nurse.id, column) in self._max_loads]

    def looks_after(self, nurse: Any, room: Any, day: Any, shift: Any) -> Condition:
        """The condition that a nurse has a room for one shift.

        Args:
            nurse: The nurse.
            room: The room, which may be empty; see `occupied`.
            day: The day of the shift.
            shift: The shift.
        """
        var: Var = self.nurse[self.rooms.one(room), self.calendar.day(day), self.shifts.one(shift)]
        return var.is_in([self.number(self.nurses.one(nurse))])

    def present(
        self,
        room: Any,
        day: Any,
        *,
        gender: str | None = None,
        age_group: str | None = None,
        tag: str | None = None,
    ) -> Expr:
        """How many people are in a room on a day, occupants included.

        Args:
            room: The room.
            day: The day.
            gender: If given, count only people of this gender.
            age_group: If given, count only people of this age group.
            tag: If given, count only people with this tag.

        Example:
            yield hospital.present(room, day, tag="frail") <= 1
        """
        if gender is None and age_group is None and tag is None:
            return total(self.present(room, day, gender=x) for x in self.genders)
        beds = self.beds(gender, age_group, tag)
        return beds[self.number(self.rooms.one(room)) - 1, self.calendar.day(day).index]

    def beds(
        self, gender: str | None, age_group: str | None = None, tag: str | None = None
    ) -> Tally:
        """The beds in use, with a row for each room and a column for each day. See `present`.

        Args:
            gender: Count only people of this gender, or with None people of any.
            age_group: If given, count only people of this age group.
            tag: If given, count only people with this tag.
        """
        gender = gender and gender.casefold()
        for what, given, known in (
            ("gender", gender, self.genders),
            ("age group", age_group, self.data.age_groups),
            ("tag", tag, self._tags),
        ):
            if given is not None and given not in known:
                raise unknown(what, given, known)

        def loads() -> Iterable[Load]:
            for stay in self.stays:
                person = stay.person
                fits = age_group in (None, person.age_group) and tag in (None, *person.tags)
                if fits and gender in (None, person.gender.casefold()):
                    yield Load(stay.room - 1, stay.day, [1] * person.stay_days)

        return self._tally((gender, age_group, tag), len(self.rooms.items), len(self.days), loads)

    def occupied(self, room: Any, day: Any) -> Condition:
        """The condition that somebody is in `room` on `day`."""
        if (key := (self.rooms.one(room).id, self.calendar.day(day))) not in self._occupied:
            self._occupied[key] = self.present(room, day) >= 1
        return self._occupied[key]

    def minutes(self, day: Any, *, surgeon: Any = None, theatre: Any = None) -> Expr:
        """The total length of a day's operations.

        Args:
            day: The day.
            surgeon: If given, count only this surgeon's operations.
            theatre: If given, count only the operations in this theatre.
        """
        row = 0 if theatre is None else self.number(self.theatres.one(theatre)) - 1
        return self.operating(surgeon, theatre is not None)[row, self.calendar.day(day).index]

    def operating(self, surgeon: Any, by_theatre: bool) -> Tally:
        """The minutes of surgery, with a column for each day. See `minutes`.

        Args:
            surgeon: Count only this surgeon's operations, or with None those of all.
            by_theatre: Whether each theatre has its own row. Otherwise there is one row.
        """
        name = None if surgeon is None else self.surgeons.one(surgeon).id

        def loads() -> Iterable[Load]:
            for x in (x for x in self.admissions() if name in (None, x.person.surgeon)):
                yield Load(x.theatre - 1 if by_theatre else 0, x.day, [x.person.minutes])

        rows = len(self.theatres.items) if by_theatre else 1
        return self._tally((name, by_theatre), rows, len(self.days), loads)

    def workload(self, nurse: Any, day: Any, shift: Any) -> Expr:
        """The total workload of the people in a nurse's rooms on one shift.

        Args:
            nurse: The nurse.
            day: The day of the shift.
            shift: The shift.
        """
        shifts = len(self.data.shifts)

        def loads() -> Iterable[Load]:
            for stay in self.stays:
                for k, (carer, work) in enumerate(zip(stay.nurses, stay.workload, strict=True)):
                    yield Load(carer - 1, shifts * stay.day + k, [work])

        work = self._tally("workload", len(self.nurses.items), shifts * len(self.days), loads)
        return work[self.number(self.nurses.one(nurse)) - 1, self._column(day, shift)]
