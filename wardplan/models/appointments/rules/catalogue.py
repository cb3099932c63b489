"""The rules that a clinic can add. Each is an item of a file's `rules`, and a Python class."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product
from typing import Annotated, Literal

from pydantic import Field

from wardplan import Cumulative, Interval, NoOverlap, Precedence, any_of, total
from wardplan.models import MINUTES, Amount, Clause, Id, Many, RuleData, Terms, Window
from wardplan.models.appointments.data import Gap
from wardplan.models.appointments.vocabulary import ClinicVocabulary, Visit


class ClinicRule(RuleData):
    """Applies to the appointments of the selected `patients` and `types`, by default all."""

    patients: Terms | None = None
    types: Terms | None = None

    def visits(self, clinic: ClinicVocabulary) -> list[Visit]:
        return clinic.appointments(self.patients, self.types)


class ResourceRule(ClinicRule):
    workplaces: Terms | None = None

    def intervals(self, clinic: ClinicVocabulary) -> list[Interval]:
        return clinic.intervals(self.visits(clinic), self.workplaces)


class OneAtATime(ResourceRule):
    """These appointments never overlap, and have `gap_minutes` between them."""

    rule: Literal["no_overlap"] = "no_overlap"
    name: Id = "No overlap"
    gap_minutes: Gap = 0

    def constraints(self, clinic: ClinicVocabulary, /) -> Iterator[Clause]:
        yield NoOverlap(self.intervals(clinic), setup=self.gap_minutes).at(unit=MINUTES)


class Capacity(ResourceRule):
    """At most `max` of these appointments run at once."""

    rule: Literal["capacity"] = "capacity"
    name: Id = "Capacity"
    max: Amount

    def constraints(self, clinic: ClinicVocabulary, /) -> Iterator[Clause]:
        yield Cumulative(self.intervals(clinic), capacity=self.max).at(unit=MINUTES)


class DailyCap(ResourceRule):
    """At most `max` of these appointments start on each of `days`."""

    rule: Literal["daily_cap"] = "daily_cap"
    name: Id = "Daily cap"
    days: Terms | None = None
    max: Amount

    def constraints(self, clinic: ClinicVocabulary, /) -> Iterator[Clause]:
        kind = self.types[0] if self.types and len(self.types) == 1 else None
        for day in clinic.calendar.select(self.days):
            taken = total(clinic.on(visit, day, self.workplaces) for visit in self.visits(clinic))
            yield (taken <= self.max).at(day=day, type=kind)


class Order(ClinicRule):
    """A patient's appointments of `types` end `gap_minutes` before those of `then` start."""

    rule: Literal["precedence"] = "precedence"
    name: Id = "Precedence"
    types: Terms
    then: Terms
    gap_minutes: Gap = 0

    def constraints(self, clinic: ClinicVocabulary, /) -> Iterator[Clause]:
        for later in clinic.appointments(self.patients, self.then):
            earlier = [v for v in clinic.appointments(later.patient, self.types) if v is not later]
            for before, after in product(clinic.intervals(earlier), clinic.intervals([later])):
                yield Precedence(before, after, gap=self.gap_minutes).at(
                    **later.var.where, unit=MINUTES
                )


class Times(ResourceRule):
    """These appointments lie wholly `within` the windows."""

    rule: Literal["times"] = "times"
    name: Id = "Times"
    within: Many[Window]

    def constraints(self, clinic: ClinicVocabulary, /) -> Iterator[Clause]:
        spans = clinic.timeline.spans(self.within)
        for visit in self.visits(clinic):
            bound = list(clinic.options(visit, self.workplaces))
            allowed = [
                r for o in visit.options for r in (o.inside(spans) if o in bound else [o.values])
            ]
            yield visit.unless_refused(allowed).at(**visit.var.where, says="lies outside the times")


class SameDay(ClinicRule):
    """A patient has these appointments on one day."""

    rule: Literal["same_day"] = "same_day"
    name: Id = "Same day"

    def constraints(self, clinic: ClinicVocabulary, /) -> Iterator[Clause]:
        for patient in clinic.patient_directory.select(self.patients):
            for a, b in combinations(clinic.appointments(patient, self.types), 2):
                together = any_of(clinic.on(a, day) & clinic.on(b, day) for day in clinic.days)
                says = f"{a.id} and {b.id} are on different days"
                yield (a.booked & b.booked).implies(together).at(patient=patient, says=says)


class Waiting(ClinicRule):
    """These appointments start at most `max_minutes` after the patient arrives."""

    rule: Literal["waiting"] = "waiting"
    name: Id = "Waiting"
    max_minutes: Gap = 0

    def constraints(self, clinic: ClinicVocabulary, /) -> Iterator[Clause]:
        for visit in self.visits(clinic):
            arrives = visit.patient.arrives
            wait = visit.start - (0 if arrives is None else clinic.minute(arrives))
            soon = visit.booked.implies(wait <= self.max_minutes)
            yield soon.at(**visit.var.where, owner=visit.patient, unit=MINUTES)


CatalogueRule = Annotated[
    OneAtATime | Capacity | DailyCap | Order | Times | SameDay | Waiting,
    Field(discriminator="rule"),
]
