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
    """`refused` is the share of the arriving patients' appointments that end without a slot.

    `size` is bookings and moves over bookings, so 1 if nothing ever moved.
    """

    refused: float
    size: float
    utilisation: float
    seconds: float
    arrivals: int
    problem: Appointments = field(repr=False)
    schedule: list[Booking] = field(repr=False)

    def to_json(self) -> dict[str, Any]:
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
    """Patients with no `arrives` are known at the start; the others are a surprise.

    Each moment with arrivals gets an equal share of the time that is left.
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
