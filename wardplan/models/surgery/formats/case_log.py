"""Imports a hospital's own case list: each day becomes a surgery day, with its booked schedule."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from wardplan import InputError
from wardplan.formats import (
    Locale,
    PathLike,
    Shape,
    Sheet,
    as_text,
    faults_in,
    misreading,
    parse,
    read_sheets,
    read_text,
    shown,
    warn,
)
from wardplan.models import (
    Amount,
    Data,
    Fault,
    Id,
    Window,
    Zone,
    parse_clock,
    parse_date,
    suggest,
    validate,
)
from wardplan.models.surgery.data import Operation
from wardplan.models.surgery.problem import Surgery

# The columns whose values many cases share.
_NAMES = "room", "type", "ward"
# A case may start this long before the theatres open and be no surprise.
_EARLY_MINUTES = 60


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
    """One day of a hospital's case log.

    Attributes:
        problem: The day as a surgery problem with the objective `time`.
        booked: The schedule that the hospital booked, to `check` or `compare`.
    """

    problem: Surgery
    booked: list[Operation]


def import_cases(
    log: PathLike, mapping: PathLike | Mapping[str, Any], *, encoding: str | None = None
) -> Mapping[dt.date, LoggedDay]:
    """Read a hospital's case log, and make a surgery problem of each day in it.

    Args:
        log: A CSV file, or a workbook whose first visible sheet has one case in each row.
        mapping: How to read the log: a YAML or JSON file, or a dict. `columns` gives the log's
            heading for `id`, `room`, `start` and `minutes`, and optionally `date`, `type` and
            `ward`. `open` gives the theatres' hours. It may also have `date_order`, `timezone`,
            `step_minutes`, `turnover_minutes`, `overtime_minutes` and `pool_rooms`.
        encoding: The encoding of a CSV file; by default it is detected.

    Returns:
        For each date, its `problem` and the schedule that was `booked`. A day's model is built
        each time that it is looked up.

    Raises:
        InputError: If the mapping is not valid, or a column or cell cannot be read.

    Example:
        To check what was booked on each day::

            for date, day in import_cases("log.csv", "mapping.yaml").items():
                print(date, wardplan.check(day.problem, day.booked).valid)
    """
    if isinstance(mapping, Mapping):
        settings = validate(LogMapping, dict(mapping))
    else:
        with faults_in(mapping):
            document = parse(read_text(mapping))
        with faults_in(mapping, document):
            settings = validate(LogMapping, document.tree)
    with faults_in(log):
        sheet, *others = sorted(read_sheets(log, encoding), key=lambda sheet: sheet.hidden)
        notes = list(_unread(others, settings.columns))
        cases = dict(_cases(sheet, settings, notes))
    notes += _unify_spellings(sheet, cases, settings.columns)
    warn([*notes, *_afternoons(sheet, cases, settings)])
    return _Days(list(cases.values()), settings)


def _heading(cell: Any) -> str:
    return re.sub(r"[\W_]+", "", str(cell)).casefold()


def _unread(sheets: list[Sheet], columns: Columns) -> Iterator[Fault]:
    """Notes on further sheets that are laid out as a log too, such as one for each month."""
    known = {_heading(name) for name in vars(columns).values() if name}
    for sheet in (sheet for sheet in sheets if not sheet.hidden):
        (_, header), rows = sheet.table(lambda cell: _heading(cell) in known)
        if rows and known <= set(map(_heading, header)):
            yield sheet.fault("its cases were not read", "Put all the cases in the first table.")


def _table(
    sheet: Sheet, columns: Columns, notes: list[Fault]
) -> Iterator[tuple[int, dict[str, Any]]]:
    """The mapped cells of each row."""
    wanted = {key: name for key, name in vars(columns).items() if name}
    known = set(map(_heading, wanted.values()))
    (_, header), rows = sheet.table(lambda cell: _heading(cell) in known)
    headings = list(map(_heading, header))
    for name in wanted.values():
        if (times := headings.count(_heading(name))) != 1:
            fix = "Rename one." if times else suggest(name, filter(None, header))
            raise InputError(
                Fault(f"there {'are several columns' if times else 'is no column'} {name!r}", fix)
            )
    positions = {key: headings.index(_heading(name)) for key, name in wanted.items()}
    notes += sheet.seemingly_removed(rows, positions.values())
    for number, row in rows:
        cells = row + [None] * len(header)
        yield number, {key: cells[i] for key, i in positions.items()}


def _convert(key: str, cells: dict[str, Any], locale: Locale) -> Any:
    if cells[key] is None:
        raise ValueError("Fill it in")
    text = " ".join(as_text(cells[key]).split())
    if key == "minutes":
        text = locale.amount(cells[key], "minutes")
        if not re.fullmatch(r"0*[1-9]\d{0,4}([.,]0{1,2})?", text):
            raise ValueError("Write a whole number of minutes")
        return int(re.split("[.,]", text)[0])
    if key == "start":
        text = locale.dates(locale.clock(cells[key], text))
        if isinstance(cells[key], dt.datetime) and ":" not in text:
            text += " 00:00"
        match = re.fullmatch(r"(?:(.{6,}?)[ T])?(\d\d?[:.]\d\d.*)", text)
        day = (match and match[1]) or (cells.get("date") and locale.dates(as_text(cells["date"])))
        if not match or not day:
            raise ValueError("Write a date and time, or map a `date` column as well")
        start = dt.datetime.combine(parse_date(day), parse_clock(match[2]))
        return start + dt.timedelta(days=match[2].startswith("24"))
    # A spreadsheet may write the room 1 as 1.0.
    return re.sub(r"^(\d+)\.0$", r"\1", text)


def _cases(
    sheet: Sheet, settings: LogMapping, notes: list[Fault]
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each case with its row. `bare_clock` says that its start has neither am nor pm."""
    faults, seen, rows = [], set(), list(_table(sheet, settings.columns, notes))
    locale = Locale(settings.date_order, epoch=sheet.epoch)
    for line, cells in rows:
        case = {}
        for key in cells:
            column = getattr(settings.columns, key)
            if key in ("id", *_NAMES) and (doubt := misreading(cells[key], Shape("text"), key)):
                notes.append(sheet.fault(doubt.problem, doubt.fix, line, column))
            try:
                case[key] = _convert(key, cells, locale)
            except ValueError as error:
                found = f"{shown(cells[key] or '')!r} is not valid"
                faults.append(sheet.fault(found, f"{error}.", line, column))
        if len(case) == len(cells):
            if (mark := (case["id"], case["start"].date())) in seen:
                faults.append(
                    sheet.fault(f"the case {case['id']!r} is listed twice", "Remove one.", line)
                )
            seen.add(mark)
            yield line, case | {"bare_clock": not re.search(r"(?i)m\.?$", str(cells["start"]))}
    if faults or not rows:
        raise InputError(*faults or [Fault("there are no cases under the header")])


def _unify_spellings(
    sheet: Sheet, cases: dict[int, dict[str, Any]], columns: Columns
) -> Iterator[Fault]:
    """Give names that differ only by case or punctuation the commonest spelling, with a note."""
    for key in (key for key in _NAMES if getattr(columns, key)):
        usual: dict[str, str] = {}
        for name, _ in Counter(case[key] for case in cases.values()).most_common():
            usual.setdefault(_spelling(name), name)
        noted = set()
        for line, case in cases.items():
            given, case[key] = case[key], usual[_spelling(case[key])]
            if given != case[key] and given not in noted:
                noted.add(given)
                problem = f"{given!r} was read as {case[key]!r}"
                fix = "If they are two, make their names differ by more than case or punctuation."
                yield sheet.fault(problem, fix, line, getattr(columns, key))


def _spelling(name: str) -> str:
    # Between digits a mark matters: the room 1.1 is not the room 11.
    return re.sub(
        r"(?<!\d)[\s._,'-]+|[\s._,'-]+(?!\d)", "", unicodedata.normalize("NFKC", name)
    ).casefold()


def _afternoons(
    sheet: Sheet, cases: dict[int, dict[str, Any]], settings: LogMapping
) -> Iterator[Fault]:
    """Notes on starts that fall well outside the opening hours, but inside them 12 hours on."""
    opens, closes = (60 * x.hour + x.minute for x in (settings.open.start, settings.open.end))
    length = ((closes - opens) % 1440 or 1440) + settings.overtime_minutes
    for line, case in cases.items():
        start = case["start"]
        since = (60 * start.hour + start.minute - opens) % 1440
        is_outside = length < since < 1440 - _EARLY_MINUTES
        if (
            case["bare_clock"]
            and 1 <= start.hour < 12
            and is_outside
            and (since + 720) % 1440 <= length
        ):
            problem = f"the start was read as {start:%H:%M}, when the theatres are closed"
            fix = "For the afternoon, use the 24-hour clock or add pm. For the night, add am."
            yield sheet.fault(problem, fix, line, settings.columns.start)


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
