"""The text format of Curtois and Qu's shift scheduling benchmark, on the roster catalogue."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from wardplan import InputError
from wardplan.formats import Document
from wardplan.models import Fault, KeyPath, suggest
from wardplan.models.roster.formats.curtois_writer import write as write


def _bad(problem: str, fix: str = "") -> InputError:
    return InputError(Fault(problem, fix))


def _number(text: str, what: str) -> int:
    try:
        if (number := int(text)) >= 0:
            return number
    except ValueError:
        pass
    raise _bad(f"{what} is {text!r}", "Write a whole number, 0 or more.")


def _listed(text: str) -> list[str]:
    return [item.strip() for item in text.split("|") if item.strip()]


class _Reader:
    def __init__(self) -> None:
        self.tree: dict[str, Any] = {"shifts": [], "staff": [], "rules": []}
        self.lines: dict[KeyPath, int] = {}
        self.line = 0

    def _append(self, key: str, item: dict[str, Any]) -> None:
        self.lines[key, len(self.tree[key])] = self.line
        self.tree[key].append(item)

    def _rule(self, kind: str, name: str, **fields: Any) -> None:
        self._append("rules", {"rule": kind, "name": name, **fields})

    def horizon(self, days: str) -> None:
        if "days" in self.tree:
            raise _bad("the horizon is given twice", "Keep one line.")
        self.tree["days"], self.lines["days",] = _number(days, "the horizon"), self.line

    def shift(self, name: str, minutes: str, barred: str) -> None:
        self._append("shifts", {"id": name, "hours": _number(minutes, "the length") / 60})
        if _listed(barred):
            self._rule("succession", "Forbidden succession", after=name, forbid=_listed(barred))

    def person(self, name: str, caps: str, *limits: str) -> None:
        self._append("staff", {"id": name})
        most, least, longest, shortest, rest, weekends = (_number(x, "a limit") for x in limits)
        for cap in _listed(caps):
            shift, _, text = (part.strip() for part in cap.partition("="))
            limit = _number(text, f"the cap on {shift}")
            self._rule("workload", "Shifts of each type", people=name, shifts=shift, max=limit)
        self._rule("hours", "Total hours", people=name, min_hours=least / 60, max_hours=most / 60)
        self._rule("run", "Longest run of work", people=name, max=longest)
        self._rule("run", "Shortest run of work", people=name, min=shortest)
        self._rule("run", "Shortest run of days off", people=name, shifts="off", min=rest)
        self._rule("weekends", "Weekends", people=name, max=weekends)

    def days_off(self, name: str, *days: str) -> None:
        numbers = [_number(day, "a day") for day in days if day]
        self._rule("unavailable", "Days off", people=name, days=numbers)

    def wish(self, kind: str, title: str, name: str, day: str, shift: str, weight: str) -> None:
        when, points = _number(day, "the day"), _number(weight, "the weight")
        self._rule(kind, title, people=name, days=when, shifts=shift, weight=points)

    def cover(self, day: str, shift: str, need: str, under: str, over: str) -> None:
        slot = {"days": _number(day, "the day"), "shifts": shift}
        wanted = _number(need, "the requirement")
        self._rule("cover", "Under cover", **slot, min=wanted, weight=_number(under, "a weight"))
        self._rule("cover", "Over cover", **slot, max=wanted, weight=_number(over, "a weight"))

    def sections(self) -> dict[str, tuple[Callable[..., None], int | None]]:
        """Each section's handler, and the number of fields in its rows."""
        return {
            "SECTION_HORIZON": (self.horizon, 1),
            "SECTION_SHIFTS": (self.shift, 3),
            "SECTION_STAFF": (self.person, 8),
            "SECTION_DAYS_OFF": (self.days_off, None),
            "SECTION_SHIFT_ON_REQUESTS": (lambda *x: self.wish("request", "On requests", *x), 4),
            "SECTION_SHIFT_OFF_REQUESTS": (
                lambda *x: self.wish("unavailable", "Off requests", *x),
                4,
            ),
            "SECTION_COVER": (self.cover, 5),
        }


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's fields, without the quotes and empty columns that a spreadsheet adds."""
    for number, line in enumerate(text.split("\n"), 1):
        fields = [field.strip().strip('"') for field in re.split(r"[,;\t]", line.strip())]
        while fields and not fields[-1]:
            fields.pop()
        if fields and not fields[0].startswith("#"):
            yield number, fields


def read(text: str) -> Document:
    reader = _Reader()
    sections = reader.sections()
    seen: list[str] = []
    faults: list[Fault] = []
    for reader.line, fields in _rows(text):
        try:
            title = fields[0].upper()
            if title in sections:
                seen.append(title)
            elif not seen or title.startswith("SECTION_"):
                fault = Fault(f"{fields[0]!r} is not a section", suggest(title, sections))
                faults.append(replace(fault, line=reader.line))
                break
            else:
                handle, width = sections[seen[-1]]
                fields += [""] * (handle == reader.shift and len(fields) == 2)
                if width and len(fields) != width:
                    raise _bad(
                        f"this row has {len(fields)} fields", f"{seen[-1]} rows have {width}."
                    )
                handle(*fields)
        except InputError as error:
            faults += [replace(fault, line=reader.line) for fault in error.faults]
    if not faults and (missing := [title for title in sections if title not in seen]):
        faults.append(
            Fault(f"{missing[0]} is missing", "Add it, even if empty; is the file cut short?")
        )
    if faults:
        raise InputError(*faults)
    return Document(reader.tree, reader.lines, own_keys=False)
