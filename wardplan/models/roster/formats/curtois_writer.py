"""Writes a ward in Curtois and Qu's text format, if that format can say all of it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from wardplan import InputError
from wardplan.models import Fault, holding_notes, minutes
from wardplan.models.roster.problem import Roster, Ward
from wardplan.models.roster.rules.cover import Cover
from wardplan.models.roster.rules.sequences import Run, Succession
from wardplan.models.roster.rules.wishes import Request, Unavailable
from wardplan.models.roster.rules.workload import Weekends, WorkedHours, Workload

_FIX = "Write it as .yaml or .json, which hold everything."


@dataclass
class _Contract:
    caps: dict[str, int]
    most: int
    longest: int
    weekends: int
    least: int = 0
    shortest: int = 1
    rest: int = 1


class _Writer:
    def __init__(self, ward: Ward) -> None:
        with holding_notes():
            self.roster = Roster(ward)
        self.shifts = {shift.id: minutes(shift.hours or 0) for shift in ward.shifts}
        days, most = ward.days, ward.days * max(self.shifts.values())
        self.contracts = {
            person.id: _Contract(dict.fromkeys(self.shifts, days), most, days, days)
            for person in ward.staff
        }
        self.barred: dict[str, set[str]] = {shift: set() for shift in self.shifts}
        self.days_off: dict[str, set[int]] = {name: set() for name in self.contracts}
        self.wishes: dict[type, list[tuple[Any, ...]]] = {Request: [], Unavailable: []}
        self.cover: dict[tuple[int, str], list[int]] = {}

    def take(self, rule: Any) -> bool:
        """Record the rule; False if the format has no place for it."""
        roster = self.roster
        people = [person.id for person in roster.staff(rule.people)]
        days = [day.index for day in roster.select_days(rule.days)]
        shifts = roster.duties.names(getattr(rule, "shifts", None))
        everyone = len(people) == len(self.contracts)
        if rule.weight is not None:
            plain = rule.level == 1 and rule.weight == int(rule.weight) and "off" not in shifts
            return plain and self._soft(rule, people, days, sorted(shifts), everyone)
        if isinstance(rule, Unavailable) and shifts == set(self.shifts):
            for name in people:
                self.days_off[name].update(days)
            return True
        if (
            rule.days
            or getattr(rule, "per", "period") != "period"
            or getattr(rule, "window_days", 0)
        ):
            return False
        if isinstance(rule, Succession):
            after, barred = roster.duties.names(rule.after), roster.duties.names(rule.forbid)
            for shift in after - {"off"}:
                self.barred[shift] |= barred
            return everyone and "off" not in after | barred
        return all(self._limit(rule, self.contracts[name], shifts) for name in people)

    def _limit(self, rule: Any, contract: _Contract, shifts: set[str]) -> bool:
        work = shifts == set(self.shifts)
        match rule:
            case Workload(min=None | 0, max=int(cap)) if len(shifts) == 1 and shifts != {"off"}:
                [shift] = shifts
                contract.caps[shift] = min(contract.caps[shift], cap)
            case WorkedHours(min_hours=low, max_hours=high) if work:
                contract.least = max(contract.least, minutes(low or 0))
                contract.most = contract.most if high is None else min(contract.most, minutes(high))
            case Run(min=low, max=high) if work:
                contract.shortest = max(contract.shortest, low or 0)
                contract.longest = contract.longest if high is None else min(contract.longest, high)
            case Run(min=int(low), max=None) if shifts == {"off"}:
                contract.rest = max(contract.rest, low)
            case Weekends(min=None | 0, max=int(cap), max_in_a_row=None) if work:
                contract.weekends = min(contract.weekends, cap)
            case _:
                return False
        return True

    def _soft(
        self, rule: Any, people: list[str], days: list[int], shifts: list[str], everyone: bool
    ) -> bool:
        weight = int(rule.weight)
        slots = [(day, shift) for day in days for shift in shifts]
        if isinstance(rule, Unavailable) or (isinstance(rule, Request) and len(shifts) == 1):
            self.wishes[type(rule)] += [(name, *slot, weight) for name in people for slot in slots]
            return True
        if not isinstance(rule, Cover) or not everyone or rule.combined:
            return False
        for slot in slots:
            for side, need in enumerate(rule.limits, 1):
                if need is not None:
                    row = self.cover.setdefault(slot, [need, 0, 0])
                    row[side] += weight
                    if row[0] != need:
                        return False
        return True

    def sections(self) -> dict[str, Iterable[Iterable[object]]]:
        staff = [
            (name, "|".join(f"{shift}={cap}" for shift, cap in c.caps.items()), c.most, c.least,
             c.longest, c.shortest, c.rest, c.weekends)
            for name, c in self.contracts.items()
        ]  # fmt: skip
        return {
            "HORIZON": [[len(self.roster.days)]],
            "SHIFTS": [(s, m, "|".join(sorted(self.barred[s]))) for s, m in self.shifts.items()],
            "STAFF": staff,
            "DAYS_OFF": [(name, *sorted(days)) for name, days in self.days_off.items() if days],
            "SHIFT_ON_REQUESTS": self.wishes[Request],
            "SHIFT_OFF_REQUESTS": self.wishes[Unavailable],
            "COVER": [(*slot, *row) for slot, row in self.cover.items()],
        }


def write(ward: Ward) -> str:
    extras = [
        key for key in ("start", "tasks", "double_shifts", "history", "pins") if getattr(ward, key)
    ]
    extras += ["clock times"] * any(shift.start for shift in ward.shifts)
    extras += ["another weekend"] * (set(ward.weekend) != {"sat", "sun"})
    ids = [person.id for person in ward.staff] + [shift.id for shift in ward.shifts]
    extras += [f"the id {name!r}" for name in ids if re.search(r'[,;|=#"\t\n]', name)]
    if extras:
        raise InputError(Fault(f"the benchmark format has no place for {', '.join(extras)}", _FIX))
    writer = _Writer(ward)
    for rule in ward.rules:
        if not writer.take(rule):
            raise InputError(Fault(f"the benchmark format cannot state {rule.name!r}", _FIX))
    blocks = (
        "\n".join([f"SECTION_{title}", *(",".join(map(str, row)) for row in rows)])
        for title, rows in writer.sections().items()
    )
    return "\n\n".join(blocks) + "\n"
