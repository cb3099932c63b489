"""What a surgery day is worth: the operations' utility, or the time that they take."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from wardplan import Expr, Rule, cost, maximum, reward, total, weighted_count
from wardplan.models import MINUTES, Clause, use_of_place
from wardplan.models.surgery.data import TheatresData
from wardplan.models.surgery.rules.built_in import surgeons_for
from wardplan.models.surgery.vocabulary import Case, Session, SurgeryVocabulary


def _earning(points: Callable[[Case], int]) -> Callable[[SurgeryVocabulary], Iterator[Clause]]:
    def earned(theatres: SurgeryVocabulary) -> Iterator[Clause]:
        for case in theatres.cases():
            if case.options and (amount := points(case)):
                yield reward(amount * case.booked).at(request=case, owner=case.ward)

    return earned


def _expertise(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    for case in theatres.cases():
        if case.surgeon is not None:
            level = weighted_count([case.surgeon], surgeons_for(theatres, case))
            yield reward(level).at(request=case, owner=case.ward)


def _use(theatres: SurgeryVocabulary, session: Session) -> tuple[Expr, Expr]:
    """When a room's day ends, and the minutes from its first start to then.

    Neither is less than its operations and turnovers need. That says nothing new of a valid
    schedule, but gives solvers a bound, and an overbooked room no discount.
    """
    day, turnover = session.span, theatres.data.turnover_minutes
    cases = theatres.candidates(session)
    last_end, span, _ = use_of_place(cases, day)
    work = total((o.minutes + turnover) * theatres.in_session(case, session) for case, o in cases)
    needed = work - turnover
    # What has begun may have done so before the room was to open.
    opens = day[0] if theatres.begun else session.hours[0][0]
    return maximum(last_end + day[0], opens + needed), maximum(span, needed)


def _overtime(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    for session in theatres.sessions:
        over = maximum(0, _use(theatres, session)[0] - session.hours[-1][1])
        yield cost(over).at(room=session.room, day=session.day, unit=MINUTES)


def _room_time(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    for session in theatres.sessions:
        yield cost(_use(theatres, session)[1]).at(room=session.room, day=session.day, unit=MINUTES)


def rules_for(data: TheatresData) -> Iterator[Rule]:
    """The soft rules that make up the objective that `data` chooses."""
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
