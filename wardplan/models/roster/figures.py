"""The roster grid, with cover, totals, wishes and fairness."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from wardplan import Verdict
from wardplan.models import Values, Where
from wardplan.models.figures import Cell, Figure, Grid, Line, palette, spread
from wardplan.models.roster.data import Person
from wardplan.models.roster.duties import label
from wardplan.models.roster.rules.wishes import Wish
from wardplan.models.roster.rules.workload import weekend_worked
from wardplan.models.roster.vocabulary import RosterVocabulary


def wishes_met(ward: RosterVocabulary, values: Values) -> Iterator[tuple[str, bool]]:
    """For each wish from the catalogue, whose it is and whether it is met."""
    for entry in ward.entries_of(x for x in ward.catalogue_rules() if isinstance(x, Wish)):
        if entry.weight and "person" in entry.where and len(entry.scope):
            yield entry.where["person"], not entry.constraint.violation(values)


def grid(ward: RosterVocabulary, values: Values, within: Where) -> Grid:
    """People by days, with the cover of each shift. `within` is the place of the whole ward."""
    colours = palette(shift.id for shift in ward.shifts)
    texts = [label(duty) if duty else "" for duty in ward.duties.all]
    tints = [colours[duty[0][0]] if duty else "" for duty in ward.duties.all]

    def line(person: Person) -> Line:
        duties = ((var, var.value(values)) for var in ward.duty[person])
        head = Cell(person.id, place={**within, "person": person.id, "day": None})
        return Line(head, person.name, [Cell(texts[x], tints[x], var.where) for var, x in duties])

    def cover(shift: str) -> Line:
        place = {**within, "shift": shift, "person": None, "run": None}
        counts = ((day, ward.on_duty(day, shift).value(values)) for day in ward.days)
        return Line(
            Cell(""), f"On {shift}", [Cell(n, "", {**place, "day": x.id}) for x, n in counts]
        )

    legend = {f"{x.id} {x.name}".strip(): colours[x.id] for x in ward.shifts}
    lines, footers = list(map(line, ward.people)), list(map(cover, colours))
    return Grid(f"Roster{_suffix(within)}", "person", ward.days, lines, (), footers, legend)


def _suffix(within: Where) -> str:
    return f" of {within['ward']}" if within else ""


def figures(
    ward: RosterVocabulary,
    values: Values,
    verdict: Verdict,
    within: Where,
    wishes: Iterable[tuple[str, bool]],
) -> Iterator[Figure]:
    """The grid with each person's totals, and how evenly those are shared."""
    made, met, costs = Counter[str](), Counter[str](), defaultdict[str, float](int)
    for name, is_met in wishes:
        made[name] += 1
        met[name] += is_met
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

    totals, plain = {p.id: measures(p) for p in ward.people}, grid(ward, values, within)
    lines = [
        replace(line, totals=[*own.values(), f"{met[name]} of {made[name]}" if made[name] else ""])
        for line, (name, own) in zip(plain.lines, totals.items(), strict=True)
    ]
    names = list(totals[ward.people[0].id])
    yield replace(plain, lines=lines, totals=[*names, "Wishes met"])

    shares: dict[str, list[float]] = {name: [x[name] for x in totals.values()] for name in names}
    for shift in ward.shifts:
        shares[f"{shift.id} shifts"] = [
            ward.shift_count(p, shift).value(values) for p in ward.people
        ]
    shares["Wishes met, %"] = [round(100 * met[name] / made[name]) for name in made]
    yield spread(f"Fairness between people{_suffix(within)}", shares)
