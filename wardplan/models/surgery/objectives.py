"""What a surgery day is worth: the operations' utility, or the time that they take."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from wardplan.core.arithmetic import maximum
from wardplan.core.base import Clause
from wardplan.core.counting import weighted_count
from wardplan.core.places import MINUTES
from wardplan.core.rules import Rule, cost, reward
from wardplan.models.slots import use_of_place
from wardplan.models.surgery.built_in import surgeons_for
from wardplan.models.surgery.cases import Case
from wardplan.models.surgery.data import Theatres

if TYPE_CHECKING:
    from wardplan.models.surgery.problem import Surgery


def _earning(points: Callable[[Case], int]) -> Callable[[Surgery], Iterator[Clause]]:
    def earned(theatres: Surgery) -> Iterator[Clause]:
        for case in theatres.cases():
            if case.options and (amount := points(case)):
                yield reward(amount * case.booked).at(request=case, owner=case.ward)

    return earned


def _expertise(theatres: Surgery) -> Iterator[Clause]:
    for case in theatres.cases():
        if case.surgeon is not None:
            level = weighted_count([case.surgeon], surgeons_for(theatres, case))
            yield reward(level).at(request=case, owner=case.ward)


def _overtime(theatres: Surgery) -> Iterator[Clause]:
    for session in theatres.sessions:
        day = theatres.timeline.day_span(session.day)
        last_end = use_of_place(theatres.candidates(session), day)[0]
        over = maximum(0, last_end + day[0] - session.hours[-1][1])
        yield cost(over).at(room=session.room, day=session.day, unit=MINUTES)


def _room_time(theatres: Surgery) -> Iterator[Clause]:
    for session in theatres.sessions:
        day = theatres.timeline.day_span(session.day)
        _, span, _ = use_of_place(theatres.candidates(session), day)
        yield cost(span).at(room=session.room, day=session.day, unit=MINUTES)


def rules_for(data: Theatres) -> Iterator[Rule]:
    weights = data.weights
    if data.objective == "time":
        yield from (
            Rule("Overtime minutes", _overtime, 1),
            Rule("Room minutes", _room_time, 1, level=2),
        )
        return

    def urgency(case: Case) -> int:
        return case.type.urgency if case.request.urgency is None else case.request.urgency

    def weeks_waited(case: Case) -> int:
        return max(0, (data.start - (case.request.referred or data.start)).days // 7)

    yield Rule("Urgency", _earning(urgency), weights.urgency)
    yield Rule("Complexity", _earning(lambda case: case.type.complexity), weights.complexity)
    yield Rule("Waiting time", _earning(weeks_waited), weights.waiting)
    yield Rule(
        "Cancellations", _earning(lambda case: case.request.cancellations), weights.cancellations
    )
    yield Rule("Hospital value", _earning(lambda case: case.type.value), weights.value)
    yield Rule("Surgeon's expertise", _expertise, weights.expertise)
    if data.overtime_minutes:
        yield Rule("Overtime minutes", _overtime, weights.overtime)
