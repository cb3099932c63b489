"""The roster grid, with cover, totals, wishes and fairness; and a hospital's vehicle lists."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from wardplan.core.base import Values
from wardplan.core.places import Where, show_value
from wardplan.core.result import Verdict
from wardplan.models.roster import Person, Roster
from wardplan.models.roster.catalogue.wishes import Wish
from wardplan.models.roster.catalogue.workload import weekend_worked
from wardplan.models.roster.duties import label
from wardplan.models.teams import Teams
from wardplan.models.transport import Transport
from wardplan.reports.figures.parts import Cell, Figure, Grid, Line, Table, palette, spread


def _wishes(ward: Roster, values: Values) -> tuple[Counter[str], Counter[str]]:
    """Each person's wishes, and how many of them are met."""
    made, met = Counter[str](), Counter[str]()
    for entry in ward.entries_of(x for x in ward.catalogue_rules() if isinstance(x, Wish)):
        if entry.weight and "person" in entry.where and len(entry.scope):
            made[entry.where["person"]] += 1
            met[entry.where["person"]] += not entry.constraint.violation(values)
    for person in ward.people if isinstance(ward, Teams) else ():
        for (day, shift), wanted in ward.wishes(person).items():  # type: ignore[attr-defined]
            made[person.id] += 1
            met[person.id] += ward.works(person, day, shift).value(values) == wanted
    return made, met


def roster(
    ward: Roster, values: Values, verdict: Verdict, within: Where | None = None
) -> Iterator[Figure]:
    within = within or {}
    colours = palette(shift.id for shift in ward.shifts)
    texts = [label(duty) if duty else "" for duty in ward.duties.all]
    tints = [colours[duty[0][0]] if duty else "" for duty in ward.duties.all]
    (made, met), costs = _wishes(ward, values), defaultdict[str, float](int)
    for item in (item for item in verdict.penalties if within.items() <= item.where.items()):
        costs[item.where.get("person", "")] += item.cost or 0

    def measures(person: Person) -> dict[str, float]:
        weekends = (weekend_worked(ward, person, days, None) for days in ward.weekends)
        return {
            "Shifts": ward.shift_count(person).value(values),
            "Hours": round(ward.minutes(person).value(values) / 60, 1),
            "Weekends": sum(worked.value(values) for worked in weekends),
            "Cost": round(costs[person.id], 2),
        }

    def line(person: Person) -> Line:
        duties = ((var, var.value(values)) for var in ward.duty[person])
        cells = [Cell(texts[x], tints[x], var.where) for var, x in duties]
        wishes = f"{met[person.id]} of {made[person.id]}" if made[person.id] else ""
        head = Cell(person.id, place={**within, "person": person.id, "day": None})
        return Line(head, person.name, cells, [*totals[person.id].values(), wishes])

    def cover(shift: str) -> Line:
        places = (
            {**within, "day": day.id, "shift": shift, "person": None, "run": None}
            for day in ward.days
        )
        counts = (ward.on_duty(day, shift).value(values) for day in ward.days)
        return Line(
            Cell(""), f"On {shift}", [Cell(n, "", x) for n, x in zip(counts, places, strict=True)]
        )

    totals = {person.id: measures(person) for person in ward.people}
    names = list(totals[ward.people[0].id])
    legend = {f"{x.id} {x.name}".strip(): colours[x.id] for x in ward.shifts}
    lines, footers = list(map(line, ward.people)), list(map(cover, colours))
    suffix = f" of {within['ward']}" if within else ""
    yield Grid(
        f"Roster{suffix}", "person", ward.days, lines, [*names, "Wishes met"], footers, legend
    )

    shares: dict[str, list[float]] = {name: [x[name] for x in totals.values()] for name in names}
    for shift in colours:
        shares[f"{shift} shifts"] = [ward.shift_count(p, shift).value(values) for p in ward.people]
    shares["Wishes met, %"] = [round(100 * met[name] / made[name]) for name in made]
    yield spread(f"Fairness between people{suffix}", shares)


def transport(hospital: Transport, values: Values, verdict: Verdict) -> Iterator[Figure]:
    for ward in hospital.wards:
        yield from roster(ward, values, verdict, {"ward": ward.id})
    lists, keys = hospital.lists(values)["vehicles"], ("line", "day", "shift", "run", "vehicle")
    rows = [
        [
            show_value(x["day"]),
            x["shift"],
            x["run"],
            x["line"],
            f"{x['type'] or 'vehicle'} {x['vehicle']}" if x["vehicle"] else "no seat",
            ", ".join(x["towns"]),
            ", ".join(x["passengers"]),
        ]
        for x in lists
    ]
    header = ["Day", "Shift", "Run", "Line", "Vehicle", "Towns", "Passengers"]
    yield Table("Vehicles", header, rows, [{key: x[key] for key in keys} for x in lists])
