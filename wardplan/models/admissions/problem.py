"""The admissions problem: joins a hospital's data, vocabulary, rules, events and figures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import MappingProxyType

from wardplan import Condition, Rule, Var, Verdict, Violation
from wardplan.models import (
    BEGUN,
    Clause,
    Day,
    Disturbance,
    Entry,
    Fault,
    Format,
    Stage,
    Values,
    collect,
    pin_value,
    refuse,
)
from wardplan.models.admissions import events, figures, moves, schedule
from wardplan.models.admissions.data import HospitalData, Named, Placement
from wardplan.models.admissions.doubts import doubts
from wardplan.models.admissions.rules import built_in
from wardplan.models.admissions.rules.catalogue import CatalogueRule
from wardplan.models.admissions.vocabulary import HospitalVocabulary
from wardplan.models.figures import Figure

_JSON = r"\A\s*\{[\s\S]*"


class Hospital(HospitalData):
    """A hospital's beds, theatres, staff and waiting list: what an admissions file holds.

    Attributes:
        name: The title of reports.
        start: The first day. Without it, days are numbers from 0.
        days: The length of the period.
        now: Nobody is admitted before this day unless a pin says so. A repair sets it.
        shifts: The names of a day's shifts, in order.
        age_groups: The names of the age groups, from young to old.
        weights: The weight of each built-in cost, such as `delay`.
        rooms: The rooms, each with its `beds`.
        theatres: The operating theatres, each with its `minutes` for each day.
        surgeons: The surgeons, likewise.
        nurses: The nurses, each with a `skill` and `duties`.
        occupants: Those who are in a bed when the period starts.
        patients: The waiting list.
        rules: Rules from the catalogue, such as `DailyAdmissions`.
        pins: Placements that every schedule must contain.
    """

    rules: tuple[CatalogueRule, ...] = ()


class Admissions(HospitalVocabulary):
    """The problem of admitting surgical patients, and of giving each room its nurses.

    Each patient gets a day, a room and a theatre, or is left for a later period. Each rule
    receives this object, and speaks of the schedule through `admissions`, `present`, `minutes`,
    `workload` and `looks_after`.

    Args:
        data: A `Hospital`, or a dict with its keys.
        rules: `@rule` functions and catalogue rules, to add to those that the data states.

    Example:
        hospital = wardplan.generate("admissions", rooms=2, days=5).data
        problem = Admissions(hospital, rules=[DailyAdmissions(max=3)])
    """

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
        self._make_variables()
        self._begun: set[int] = set()
        refuse(self.read_pins(data.pins))
        self.apply(Rule(BEGUN, Admissions._closed_past))
        for rule in built_in.rules_for(data.weights):
            self.apply(rule)
        refuse(collect(self.apply, data.rules, "rules"))

    def doubts(self) -> Iterator[Fault]:
        return doubts(self)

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
        """The hospital after the events that `happened`, with `rows` as the schedule to keep."""
        return events.disturb(self, rows, happened)

    def facts(self) -> set[int]:
        return self._begun

    def lapsed(self, hard: Sequence[Entry]) -> list[Entry]:
        """Those of the `hard` entries that concern only the past, and so are dropped.

        They include a limit on a past day's total, although it reads every patient's variables.
        """
        past = {day.id for day in self.days[: self.now]}
        over = (x for x in hard if len(x.scope) and x.where.get("day") in past)
        return [*super().lapsed(hard), *over]

    def stages(self) -> Sequence[Stage]:
        """Two stages: the patients' days, rooms and theatres, and then the nurses."""
        return moves.stages(self)

    def hint(self) -> Values:
        """A plan that admits nobody, and shares the rooms among the nurses on duty."""
        values = self.assignment([])[0]
        for day in self.days:
            for shift in self.shifts.items:
                if on_duty := list(map(self.number, self.on_duty(day, shift))):
                    rooms = self.nurse[:, day, shift].indices
                    values[rooms] = [on_duty[i % len(on_duty)] for i in range(len(rooms))]
        return values
