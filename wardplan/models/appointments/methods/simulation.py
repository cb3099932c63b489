"""Replays a clinic's arrivals, repairing the schedule at each, for Ventili's four metrics."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, cast

from wardplan import MethodError
from wardplan.methods import MethodLike, mend
from wardplan.models.appointments.data import Booking, Patient
from wardplan.models.appointments.events import Arrival, ClinicEvents, disturb
from wardplan.models.appointments.metrics import utilisation
from wardplan.models.appointments.problem import Appointments


@dataclass(frozen=True)
class Simulation:
    """The outcome of `simulate`: the four metrics of Ventili (2011), and the final schedule.

    Attributes:
        refused: The share of appointments that end without a slot, among those that were not
            `booked` at the start.
        size: Bookings plus moves, divided by bookings. It is 1 if no booking ever moved.
        utilisation: The share of open time that workplaces are busy, between their first and
            last appointment of each day.
        seconds: The wall time of the whole simulation.
        arrivals: How many patients arrived during it.
        problem: The clinic as it stands after the last arrival.
        schedule: The final bookings.
    """

    refused: float
    size: float
    utilisation: float
    seconds: float
    arrivals: int
    problem: Appointments = field(repr=False)
    schedule: list[Booking] = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        """The metrics and `arrivals` as a dict, without the problem and the schedule."""
        names = "refused", "size", "utilisation", "seconds", "arrivals"
        return {name: getattr(self, name) for name in names}


def _until_arrival(patient: Patient) -> Patient:
    """Rules may name a patient who has not come yet, so they stay, as if they had cancelled."""
    if patient.arrives is None:
        return patient
    plan = tuple(item.model_copy(update={"cancelled": True}) for item in patient.appointments)
    return patient.model_copy(update={"appointments": plan})


def simulate(
    clinic: Appointments,
    method: MethodLike = "auto",
    *,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
) -> Simulation:
    """Replay a clinic's arrivals in order, and repair the schedule at each.

    Patients without `arrives` are known from the start. The method learns of each of the others
    only when they arrive, so this measures how it does online.

    Args:
        clinic: An appointments problem whose objective is "refusals".
        method: The method that makes each repair: a name, or a function of your own.
        time_limit: Seconds for the whole simulation. Each moment at which patients arrive gets
            an equal share of the time that is left.
        workers: How many threads the method may use.
        seed: The seed of the method's random choices.
        options: The method's settings, as `--set` gives them.

    Raises:
        MethodError: If the clinic cannot refuse patients, or some repair finds no schedule.

    Example:
        clinic = wardplan.generate("clinic", patients=10, arrivals=2)
        wardplan.simulate(clinic, "fifo").refused
    """
    if not isinstance(clinic, Appointments) or clinic.data.objective != "refusals":
        raise MethodError(
            "A simulation needs appointments that may be refused: `objective: refusals`."
        )
    started = time.monotonic()
    coming = sorted(
        (p for p in clinic.patients if p.arrives is not None),
        key=lambda p: clinic.minute(p.arrives),
    )
    waves = [list(wave) for _, wave in groupby(coming, lambda p: clinic.minute(p.arrives))]
    hint = clinic.hint()
    rows = [] if hint is None else clinic.schedule(hint)
    current = clinic.with_data(patients=[_until_arrival(p) for p in clinic.data.patients])
    bookings = moves = 0
    for turn, wave in enumerate([[], *waves]):
        now = wave[0].arrives if wave else None
        happened = ClinicEvents(
            now=now, events=[Arrival(**vars(p)) for p in wave], waiting_list=not wave
        )
        change = disturb(current, rows, happened)
        current = cast(Appointments, change.problem)
        share = max(0, time_limit - (time.monotonic() - started)) / (len(waves) + 1 - turn)
        repair = mend(
            current.model, change.previous, change.fresh, method, problem=current,
            change_level=current.change_level, time_limit=share, workers=workers, seed=seed,
            options=options,
        )  # fmt: skip
        if repair.stats.get("interrupted"):
            raise KeyboardInterrupt
        if repair.schedule is None:
            broken = "".join(f"\n  {violation.message}" for violation in repair.violations[:10])
            outcome = f"The last that it handed in breaks:{broken}" if broken else ""
            when = f"{now or 'the start'} ({repair.status})"
            raise MethodError(f"{repair.method} found no schedule at {when}. {outcome}".strip())
        rows = list(repair.schedule)
        bookings += sum(c.before is None and c.after != current.unplaced for c in repair.changes)
        moves += repair.moves
    asked = [r for r in rows if not clinic.appointment(r.patient, r.appointment).data.booked]
    refused = sum(row.workplace is None for row in asked) / max(1, len(asked))
    busy = utilisation(current, current.assignment(rows)[0])
    seconds = round(time.monotonic() - started, 3)
    return Simulation(
        refused, 1 + moves / max(1, bookings), busy, seconds, len(coming), current, rows
    )
