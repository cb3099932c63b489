"""The admissions problem: a day, room and theatre for each patient, and a nurse for each room."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any

from wardplan import (
    Condition,
    Expr,
    InputError,
    Load,
    Model,
    Rule,
    Tally,
    Var,
    Verdict,
    Violation,
    total,
)
from wardplan.models import (
    BEGUN,
    Calendar,
    Clause,
    Day,
    Directory,
    Disturbance,
    Entry,
    Fault,
    Format,
    Problem,
    Selection,
    Stage,
    Values,
    ambiguous_names,
    collect,
    pin_value,
    refuse,
    unknown,
)
from wardplan.models.admissions import built_in, events, figures, moves, schedule
from wardplan.models.admissions.data import (
    Duty,
    Hospital,
    Named,
    Nurse,
    Occupant,
    Patient,
    Placement,
    Resource,
)
from wardplan.models.admissions.doubts import doubts
from wardplan.models.admissions.stays import Admission, Stay
from wardplan.models.figures import Figure

_JSON = r"\A\s*\{[\s\S]*"
_LISTS = "rooms", "theatres", "surgeons", "nurses", "occupants", "patients"


class Admissions(Problem[Placement]):
    """A hospital with its model: `Admissions(hospital, rules=[...])`."""

    kind = "admissions"
    data_type = Hospital
    row_type = Placement
    events_type = events.AdmissionEvents
    presets = MappingProxyType({"admissions": "wardplan.models.admissions.presets:admissions"})
    example = Path(__file__).with_name("example") / "admissions.yaml"
    trial = "wardplan.models.admissions.trial:TRIAL"
    formats = (
        Format(
            "ihtc",
            "wardplan.models.admissions.formats.ihtc",
            _JSON + r'"(operating_theaters|surgeons)"\s*:',
        ),
        Format(
            "ihtc",
            "wardplan.models.admissions.formats.ihtc_solution",
            _JSON + r'"(patients|nurses)"\s*:',
            (".json",),
            schedule=True,
        ),
    )
    unplaced = "not admitted"
    pins_inform = True
    data: Hospital

    def build(self) -> None:
        data = self.data
        self._read_data()
        self.model = model = Model(data.name)
        axes = {"room": data.rooms, "day": self.days, "shift": data.shifts}
        self.nurse = model.integers("nurse", axes, 0, len(data.nurses), owned_by="room")
        self._admissions = {patient.id: Admission(self, patient) for patient in data.patients}
        settled = (Stay(self, x, 0, self.number(self.rooms.one(x.room))) for x in data.occupants)
        self.stays = [*settled, *self._admissions.values()]
        self._tallies: dict[object, Tally] = {}
        self._occupied: dict[tuple[str, Day], Condition] = {}
        self._begun: set[int] = set()
        refuse(self.read_pins(data.pins))
        self.apply(Rule(BEGUN, Admissions._closed_past))
        for rule in built_in.rules_for(data.weights):
            self.apply(rule)
        refuse(collect(self.apply, data.rules, "rules"))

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

    def doubts(self) -> Iterator[Fault]:
        return doubts(self)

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

    def read_pins(self, rows: Sequence[Placement], /) -> list[Fault]:
        return collect(self._read_pin, rows, "pins")

    def _read_pin(self, pin: Placement) -> None:
        given = schedule.values_in(self, pin)
        if pin.patient and not given:
            given = {self.admission(pin.patient).day: len(self.days)}
        for var, value in given.items():
            pin_value(self, var, value)
        if pin.day is not None and self.calendar.day(str(pin.day)).index < self.now:
            self._begun.update(var.index for var in given)

    def _closed_past(self) -> Iterator[Clause]:
        ahead, says = range(self.now, len(self.days) + 1), "cannot be admitted in the past"
        waiting = (x for x in self.admissions() if self.now and x.day.index not in self._begun)
        yield from (x.day.is_in(ahead).at(patient=x, says=says) for x in waiting)
        # Its place is left to its variable, since what is placed on a past day lapses.
        unnamed = (v for v in self.nurse[:, : self.now] if v.index not in self._begun)
        yield from (v.is_in([0]).at(says="had no nurse") for v in unnamed)

    def before(self, var: Var, day: Day) -> Condition | bool:
        if "patient" not in var.where:
            return super().before(var, day)
        return self.admission(var.where["patient"]).day < day.index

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
        return self.calendar.day(str(patient.release or self.days[0].id), "release")

    def last_day(self, patient: Patient) -> Day:
        return self.days[-1] if patient.due is None else self.calendar.day(str(patient.due), "due")

    def admission(self, patient: Any) -> Admission:
        return self._admissions[self.patients.one(patient, "patient").id]

    def admissions(self, patients: Selection = None) -> list[Admission]:
        return [self._admissions[patient.id] for patient in self.patients.select(patients)]

    def number(self, item: Named) -> int:
        """The value that stands for a room, theatre or nurse; 0 stands for none."""
        groups: Any = self.rooms, self.nurses, self.theatres
        for group in (group for group in groups if group.by_id.get(item.id) is item):
            return int(1 + group.position[item.id])
        raise InputError(Fault(f"{item!r} is not a room, theatre or nurse", "Use rooms.one(id)."))

    def available(self, resource: Resource, day: Any) -> int:
        return resource.minutes[self.calendar.day(day).index % len(resource.minutes)]

    def max_load(self, nurse: Any, day: Any, shift: Any) -> int | None:
        """None if the nurse is not on duty."""
        return self._max_loads.get((self.nurses.one(nurse).id, self._column(day, shift)))

    def on_duty(self, day: Any, shift: Any) -> list[Nurse]:
        column = self._column(day, shift)
        return [nurse for nurse in self.nurses.items if (nurse.id, column) in self._max_loads]

    def looks_after(self, nurse: Any, room: Any, day: Any, shift: Any) -> Condition:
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
        """How many people are in the room that day, occupants included."""
        if gender is None and age_group is None and tag is None:
            return total(self.present(room, day, gender=x) for x in self.genders)
        beds = self.beds(gender, age_group, tag)
        return beds[self.number(self.rooms.one(room)) - 1, self.calendar.day(day).index]

    def beds(
        self, gender: str | None, age_group: str | None = None, tag: str | None = None
    ) -> Tally:
        """Such people, by room and day."""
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
        if (key := (self.rooms.one(room).id, self.calendar.day(day))) not in self._occupied:
            self._occupied[key] = self.present(room, day) >= 1
        return self._occupied[key]

    def minutes(self, day: Any, *, surgeon: Any = None, theatre: Any = None) -> Expr:
        """The length of the day's operations: of one surgeon, in one theatre, or both."""
        row = 0 if theatre is None else self.number(self.theatres.one(theatre)) - 1
        return self.operating(surgeon, theatre is not None)[row, self.calendar.day(day).index]

    def operating(self, surgeon: Any, by_theatre: bool) -> Tally:
        """The minutes of one surgeon, or with None of all, by day: in one row, or by theatre."""
        name = None if surgeon is None else self.surgeons.one(surgeon).id

        def loads() -> Iterable[Load]:
            for x in (x for x in self.admissions() if name in (None, x.person.surgeon)):
                yield Load(x.theatre - 1 if by_theatre else 0, x.day, [x.person.minutes])

        rows = len(self.theatres.items) if by_theatre else 1
        return self._tally((name, by_theatre), rows, len(self.days), loads)

    def workload(self, nurse: Any, day: Any, shift: Any) -> Expr:
        shifts = len(self.data.shifts)

        def loads() -> Iterable[Load]:
            for stay in self.stays:
                for k, (carer, work) in enumerate(zip(stay.nurses, stay.workload, strict=True)):
                    yield Load(carer - 1, shifts * stay.day + k, [work])

        work = self._tally("workload", len(self.nurses.items), shifts * len(self.days), loads)
        return work[self.number(self.nurses.one(nurse)) - 1, self._column(day, shift)]

    def show(self, var: Var, value: int) -> str:
        if var.name == "day":
            return str(self.days[value]) if value < len(self.days) else self.unplaced
        among: Sequence[Named] = getattr(self.data, f"{var.name}s")
        return among[value - 1].id if value else f"no {var.name}"

    def schedule(self, values: Values) -> list[Placement]:
        return schedule.from_values(self, values)

    def assignment(self, rows: Sequence[Placement]) -> tuple[Values, list[Violation]]:
        return schedule.to_values(self, rows)

    def figures(self, values: Values, verdict: Verdict) -> Iterable[Figure]:
        return figures.figures(self, values)

    def overview(self, values: Values) -> Iterable[Figure]:
        return [figures.by_day(self, values)]

    def disturb(self, rows: Sequence[Placement], happened: events.AdmissionEvents) -> Disturbance:
        return events.disturb(self, rows, happened)

    def facts(self) -> set[int]:
        return self._begun

    def lapsed(self, hard: Sequence[Entry]) -> list[Entry]:
        """A total for a past day is over too, though it reads everyone's variables."""
        past = {day.id for day in self.days[: self.now]}
        over = (x for x in hard if len(x.scope) and x.where.get("day") in past)
        return [*super().lapsed(hard), *over]

    def stages(self) -> Sequence[Stage]:
        return moves.stages(self)

    def hint(self) -> Values:
        """Nobody is admitted, and every room has a nurse where there is one."""
        values = self.assignment([])[0]
        for day in self.days:
            for shift in self.shifts.items:
                if on_duty := list(map(self.number, self.on_duty(day, shift))):
                    rooms = self.nurse[:, day, shift].indices
                    values[rooms] = [on_duty[i % len(on_duty)] for i in range(len(rooms))]
        return values
