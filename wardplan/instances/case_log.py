"""Imports a hospital's own case list: each day becomes a surgery day, with its booked schedule."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import dropwhile, islice
from typing import Any, Literal

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.instances import documents
from wardplan.instances.files import PathLike, read_text
from wardplan.instances.problems import faults_in
from wardplan.models.data import Amount, Data, Id, Zone, parse_clock, parse_date
from wardplan.models.surgery import Operation, Surgery
from wardplan.models.timeline import Window
from wardplan.models.validation import validate

_MOST_TITLE_ROWS = 20


class Columns(Data):
    """The log's heading for each. `date` is needed only if `start` has just the time."""

    id: Id
    room: Id
    start: Id
    minutes: Id
    date: Id | None = None
    type: Id | None = None
    ward: Id | None = None


class LogMapping(Data):
    """With `pool_rooms` a case may go to any room, else to those its ward used that day."""

    wardplan: Literal["1", 1] = 1
    columns: Columns
    date_order: Literal["day-first", "month-first"] | None = None
    timezone: Zone | None = None
    open: Window
    overtime_minutes: Amount = 240
    turnover_minutes: Amount = 0
    step_minutes: Amount = 15
    pool_rooms: bool = False


@dataclass(frozen=True)
class LoggedDay:
    problem: Surgery
    booked: list[Operation]


def import_cases(
    log: PathLike, mapping: PathLike | Mapping[str, Any], *, encoding: str | None = None
) -> Mapping[dt.date, LoggedDay]:
    """Each day of a CSV case list. A day's model is built when it is looked up."""
    if isinstance(mapping, Mapping):
        settings = validate(LogMapping, dict(mapping))
    else:
        with faults_in(mapping):
            document = documents.parse(read_text(mapping))
        with faults_in(mapping, document):
            settings = validate(LogMapping, document.tree)
    with faults_in(log):
        return _Days(list(_cases(read_text(log, encoding), settings)), settings)


def _heading(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).casefold()


def _table(text: str, columns: Columns) -> Iterator[tuple[int, dict[str, str]]]:
    """The mapped cells of each row. The header may lie under a title, with any usual separator."""
    wanted = {key: name for key, name in vars(columns).items() if name}
    found: list[tuple[int, list[str], str]] = []
    for separator in ",;\t|":
        for row in islice(csv.reader(io.StringIO(text), delimiter=separator), _MOST_TITLE_ROWS):
            hits = len({*map(_heading, wanted.values())} & {*map(_heading, row)})
            found.append((hits, row, separator))
    _, header, separator = max(found, key=lambda item: (item[0], len(item[1])))
    headings = list(map(_heading, header))
    for name in wanted.values():
        if (times := headings.count(_heading(name))) != 1:
            fix = "Rename one." if times else suggest(name, header)
            raise InputError(
                Fault(f"there {'are several columns' if times else 'is no column'} {name!r}", fix)
            )
    positions = {key: headings.index(_heading(name)) for key, name in wanted.items()}
    reader = csv.reader(io.StringIO(text), delimiter=separator)
    for row in dropwhile(lambda row: row != header, reader):
        if row != header and any(cell.strip() for cell in row):
            cells = row + [""] * len(header)
            yield reader.line_num, {key: " ".join(cells[i].split()) for key, i in positions.items()}


def _date(text: str, order: str | None) -> dt.date:
    if not (match := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d\d|\d{4})", text)):
        date: dt.date = parse_date(text)
        return date
    if order is None:
        raise ValueError("It could be day-first or month-first; say which with `date_order`")
    first, second, year = map(int, match.groups())
    day, month = (first, second) if order == "day-first" else (second, first)
    return _date(f"{year + 2000 * (year < 100)}-{month}-{day}", None)


def _convert(key: str, cells: dict[str, str], settings: LogMapping) -> Any:
    text = cells[key]
    if not text:
        raise ValueError("Fill it in")
    if key == "minutes":
        if not re.fullmatch(r"0*[1-9]\d{0,4}([.,]0{1,2})?", text):
            raise ValueError("Write a whole number of minutes")
        return int(re.split("[.,]", text)[0])
    if key == "start":
        match = re.fullmatch(r"(?:(.{6,}?)[ T])?(\d\d?[:.]\d\d.*)", text)
        day = (match and match[1]) or cells.get("date", "").removesuffix(" 00:00:00")
        if not match or not day:
            raise ValueError("Write a date and time, or map a `date` column as well")
        return dt.datetime.combine(_date(day, settings.date_order), parse_clock(match[2]))
    # A spreadsheet may write the room 1 as 1.0.
    return re.sub(r"^(\d+)\.0$", r"\1", text)


def _cases(text: str, settings: LogMapping) -> Iterator[dict[str, Any]]:
    faults, seen = [], set()
    try:
        rows = list(_table(text, settings.columns))
    except csv.Error as error:
        raise InputError(Fault(f"this is not CSV: {error}", "Is a quote left open?")) from None
    for line, cells in rows:
        case = {}
        for key in cells:
            try:
                case[key] = _convert(key, cells, settings)
            except ValueError as error:
                column = getattr(settings.columns, key)
                faults.append(
                    Fault(f"{cells[key]!r} in the column {column!r}", f"{error}.", line=line)
                )
        if len(case) == len(cells):
            if (mark := (case["id"], case["start"].date())) in seen:
                faults.append(
                    Fault(f"the case {case['id']!r} is listed twice", "Remove one.", line=line)
                )
            seen.add(mark)
            yield case
    if faults or not rows:
        raise InputError(*faults or [Fault("there are no cases under the header")])


class _Days(Mapping[dt.date, LoggedDay]):
    def __init__(self, cases: list[dict[str, Any]], settings: LogMapping) -> None:
        self._settings = settings
        self._cases: dict[dt.date, list[dict[str, Any]]] = {}
        for case in sorted(cases, key=lambda case: case["start"]):
            self._cases.setdefault(case["start"].date(), []).append(case)

    def __len__(self) -> int:
        return len(self._cases)

    def __iter__(self) -> Iterator[dt.date]:
        return iter(self._cases)

    def __getitem__(self, day: dt.date) -> LoggedDay:
        cases, settings = self._cases[day], self._settings
        used: dict[str | None, set[str]] = {}
        for case in cases:
            used.setdefault(case.get("ward"), set()).add(case["room"])
        requests = [
            {
                "id": case["id"],
                "type": case.get("type", "operation"),
                "ward": case.get("ward"),
                "minutes": case["minutes"],
                "rooms": None if settings.pool_rooms else sorted(used[case.get("ward")]),
            }
            for case in cases
        ]
        keys = "timezone", "open", "overtime_minutes", "turnover_minutes", "step_minutes"
        data = {
            **{key: getattr(settings, key) for key in keys},
            "start": day,
            "objective": "time",
            "rooms": [{"id": room} for room in sorted(set().union(*used.values()))],
            "types": list(
                {r["type"]: {"id": r["type"], "minutes": r["minutes"]} for r in requests}.values()
            ),
            "requests": requests,
        }
        booked = [Operation(request=c["id"], room=c["room"], start=c["start"]) for c in cases]
        return LoggedDay(Surgery(data), booked)
