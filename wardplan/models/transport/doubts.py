"""What is doubtful between the parts of a hospital's wards and its transport."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan.models import Fault, repeated, selecting_nothing, unused
from wardplan.models.transport.vocabulary import TransportVocabulary


def doubts(hospital: TransportVocabulary) -> Iterator[Fault]:
    """Notes on each ward's roster, and on the lines, vehicles and runs."""
    data = hospital.data
    for i, ward in enumerate(hospital.wards):
        yield from (fault.under("wards", i, "roster") for fault in ward.doubts())
        for k, person in enumerate(ward.people):
            if person.town is None and data.local_towns:
                problem = f"{person.id} has no `town`, so gets no transport"
                fix = "Give a town on a line, or one of `local_towns`."
                yield Fault(problem, fix, ("wards", i, "roster", "staff", k))
    homes = {person.town for ward in hospital.wards for person in ward.people}
    idle = {x.id: [("lines", i)] for i, x in enumerate(data.lines) if homes.isdisjoint(x.towns)}
    yield from unused("line", idle, "Check its `towns` against the staff's.", by="nobody")
    for name, path in repeated((x.id, ("vehicles", i, "id")) for i, x in enumerate(data.vehicles)):
        yield Fault(f"the id {name!r} is used twice", "Choose another.", path)
    yield from selecting_nothing(data.runs, "runs", days=hospital.calendar.select, shifts=tuple)
    yield from selecting_nothing(data.rules, "rules", lines=hospital.lines.select)
