"""The rules that always hold, and the catalogue of those that a file may ask for."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from chemotherapy.data import STEPS
from chemotherapy.vocabulary import DayUnit, minute
from wardplan import Cumulative, Interval, NoOverlap, Precedence, rule
from wardplan.models import MINUTES, Amount, Clause, Clock, Id, RuleData, Terms

DELIVERY_MINUTES, SET_UP_MINUTES, WATCHED_PER_NURSE = 5, 15, 4


@rule("Order of care")
def order_of_care(unit: DayUnit) -> Iterator[Clause]:
    """Arrival, blood test, lab result, consultation, preparation, delivery, infusion."""
    for patient in unit.patients.items:
        blood, consult, prepare, infuse = (unit.step(patient, step) for step in STEPS)
        yield (blood.start >= minute(patient.arrives)).at(says="starts before the patient arrives")
        yield Precedence(blood, consult, gap=unit.data.lab_minutes).at(unit=MINUTES)
        yield Precedence(consult, prepare).at(unit=MINUTES)
        yield Precedence(prepare, infuse, gap=DELIVERY_MINUTES).at(unit=MINUTES)


@rule("Staff and chairs")
def staff_and_chairs(unit: DayUnit) -> Iterator[Clause]:
    """Nobody is overbooked. A nurse either sets up one infusion or watches several."""
    data, patients = unit.data, unit.patients.items
    for doctor in dict.fromkeys(patient.doctor for patient in patients):
        theirs = [unit.step(x, "consult") for x in patients if x.doctor == doctor]
        yield NoOverlap(theirs).at(doctor=doctor, unit=MINUTES)
    blood, _, prepare, infuse = ([unit.step(x, step) for x in patients] for step in STEPS)
    for name, steps in ("phlebotomists", blood), ("pharmacists", prepare), ("chairs", infuse):
        yield Cumulative(steps, capacity=getattr(data, name)).at(resource=name, unit=MINUTES)
    set_up = [Interval(x.start, SET_UP_MINUTES) for x in infuse]
    shares = [1] * len(infuse) + [WATCHED_PER_NURSE - 1] * len(set_up)
    nursing = Cumulative(infuse + set_up, demands=shares, capacity=WATCHED_PER_NURSE * data.nurses)
    yield nursing.at(resource="nurses", says="too few to set up and watch these infusions")


@rule("Waiting", weight=1)
def waiting(unit: DayUnit) -> Iterator[Clause]:
    """Each minute by which an infusion starts later than it could in an empty unit costs 1."""
    for x in unit.patients.items:
        lead = x.blood + unit.data.lab_minutes + x.consult + x.prepare + DELIVERY_MINUTES
        at_once = unit.step(x, "infuse").start <= minute(x.arrives) + lead
        yield at_once.at(unit=MINUTES, says="starts {amount} late")


class ShelfLife(RuleData):
    """The drug of these `patients`, by default all, is used within `minutes` of being prepared."""

    rule: Literal["shelf_life"] = "shelf_life"
    name: Id = "Shelf life"
    patients: Terms | None = None
    minutes: Amount

    def constraints(self, unit: DayUnit, /) -> Iterator[Clause]:
        """One constraint for each chosen patient of the `unit`."""
        for patient in unit.patients.select(self.patients):
            age = unit.step(patient, "infuse").start - unit.step(patient, "prepare").end
            yield (age <= self.minutes).at(patient=patient, unit=MINUTES)


class FinishBy(RuleData):
    """Every infusion is over by this `time`. With a weight, each minute of overtime costs that."""

    rule: Literal["finish_by"] = "finish_by"
    name: Id = "Overtime"
    time: Clock

    def constraints(self, unit: DayUnit, /) -> Iterator[Clause]:
        """One constraint for each patient of the `unit`."""
        for patient in unit.patients.items:
            in_time = unit.step(patient, "infuse").end <= minute(self.time)
            yield in_time.at(patient=patient, unit=MINUTES, says="ends {amount} late")


CatalogueRule = Annotated[ShelfLife | FinishBy, Field(discriminator="rule")]
