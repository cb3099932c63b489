"""The variables, and the words in which rules speak of them."""

from datetime import time

from chemotherapy.data import STEPS, Booking, Patient, Step
from wardplan import Interval, Model, Var
from wardplan.models import Calendar, Directory, Problem, Timeline

# Steps start at multiples of this many minutes after the unit opens.
GRID = 5


def minute(clock: time) -> int:
    """A `clock` time as minutes after midnight, which is how the model counts."""
    return 60 * clock.hour + clock.minute


class DayUnit(Problem[Booking]):
    """What a rule is given.

    Attributes:
        patients: The patients, to pick by id with `one` and `select`.
        start: The variable for the start of each step, by patient's id and step.
        timeline: Turns dates and times into the model's minutes, and back.
    """

    def build(self) -> None:
        self.calendar = Calendar(self.data.date, 1)
        self.timeline = Timeline(self.calendar, None)
        self.patients = Directory(self.data.patients, "patient", "patients")
        self.model = Model("Chemotherapy day unit")
        times = range(minute(self.data.opens), minute(self.data.last_start) + 1, GRID)
        axes = {"patient": self.patients.items, "step": STEPS}
        self.start = self.model.integers("start", axes, values=times, owned_by="patient")

    def step(self, patient: Patient | str, step: Step) -> Interval:
        """The time that this `step` of a `patient`, or of the patient with that id, takes up."""
        found = self.patients.one(patient)
        return Interval(self.start[found.id, step], getattr(found, step))

    def show(self, var: Var, value: int) -> str:
        return f"{value // 60:02}:{value % 60:02}"
