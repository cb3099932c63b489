"""Turns cells, as people and spreadsheets write them, into the text that validation takes.

A cell that could mean two things is refused, and never guessed at.
"""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from wardplan.instances.sheets.formatted import ErrorCell, Percent, TwoDecimals, Wrapped
from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sheets.sheet import EPOCH, heading
from wardplan.models.data import DATE_ORDERS, NUMERIC_DATE, parse_date

_YES = {
    "yes",
    "y",
    "true",
    "t",
    "1",
    "x",
    "on",
    "ja",
    "j",
    "oui",
    "si",
    "sí",
    "sim",
    "wahr",
    "vrai",
    "✓",
    "✔",
}
_NO = {"no", "n", "false", "f", "0", "off", "nein", "nee", "non", "não", "falsch", "faux"}
# Spreadsheets count days from the epoch. These numbers are the years 1954 to 2119.
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_FULL_WIDTH = re.compile("[\uff0c-\uff19]+")

_DURATION = re.compile(r"(\d{1,4}):([0-5]\d)(?::00)?")
_DAY = dt.timedelta(days=1)


def unit_of(key: str) -> str | None:
    """What a number counts, by its key's name: `break_minutes`, `hours_per_week`, `min_share`."""
    return next((x for x in ("hours", "minutes", "share") if x in key.split("_")), None)


def flag(text: str) -> bool:
    """Yes or no, in any of the usual spellings."""
    if text.casefold() not in _YES | _NO:
        raise ValueError("Write yes or no")
    return text.casefold() in _YES


def as_text(cell: Any) -> str:
    """`cell` as it would be typed. Raises ValueError for an error cell, such as `#REF!`."""
    if isinstance(cell, ErrorCell):
        raise ValueError(cell.fix)
    if isinstance(cell, dt.timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    if isinstance(cell, dt.time):
        return as_text(dt.datetime.combine(EPOCH, cell) - EPOCH)
    if isinstance(cell, dt.datetime):
        return f"{cell + dt.timedelta(seconds=30):%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def shown(cell: Any) -> str:
    """`cell` as a message should quote it. Unlike `as_text`, this accepts an error cell."""
    return str(cell) if isinstance(cell, ErrorCell | Percent) else as_text(cell)


def _in_unit(cell: Any, hours: int, minutes: int, unit: str) -> str:
    if isinstance(cell, Wrapped) or getattr(cell, "second", 0) not in (0, 59):
        raise ValueError(f"The cell's format hides part of this time. Write a number of {unit}")
    if unit == "minutes" and hours >= 10:
        raise ValueError("It could be hours or minutes. Write a number of minutes")
    if isinstance(cell, dt.timedelta) and hours >= 96 and not (hours % 12 or minutes):
        # A spreadsheet takes a plain number in such a cell for days.
        raise ValueError(f"It could be {hours} or {hours / 24:g}. Format the cell as a number")
    return as_text((60 * hours + minutes) / (60 if unit == "hours" else 1))


@dataclass(frozen=True)
class Locale:
    """How one file writes dates and numbers. Its methods turn cells into standard text.

    They raise ValueError, with advice, for a cell that could be read in two ways.

    Attributes:
        date_order: "day-first" or "month-first", if that is known.
        dated: Whether the problem has real dates, so that a bare number is not a count of minutes.
        decimal_comma: Whether the file writes one and a half as 1,5.
        epoch: The date from which the workbook counts its serial dates.
    """

    date_order: str | None = None
    dated: bool = True
    decimal_comma: bool = False
    epoch: dt.datetime = EPOCH

    def scalar(self, cell: Any, shape: Shape, key: str = "") -> Any:
        """`cell` as the value of the field `key`, whose type has that `shape`."""
        text = as_text(cell)
        match shape.kind:
            case "number":
                return self.amount(cell, unit_of(key))
            case "flag":
                return flag(text)
            case "clock":
                return self.clock(cell, text)
            case "moment" if not self.dated:
                return text
            case "moment" if isinstance(cell, dt.datetime):
                # As an end, midnight is a day sooner than the date alone.
                return text if " " in text else f"{text} 00:00"
            case "date" | "day" | "moment":
                return self.dates(text)
        return next((x for x in shape.choices if heading(x) == heading(text)), text)

    def amount(self, cell: Any, unit: str | None) -> str:
        """`cell` as a number in `unit`, which is "minutes", "hours", "share" or None.

        1:30 is 90 minutes or 1.5 hours, and 50% is a share of 0.5.
        """
        text = as_text(cell)
        if unit in ("hours", "minutes"):
            if isinstance(cell, Percent):
                raise ValueError(f"Write a number of {unit}, and not a percentage")
            if match := _DURATION.fullmatch(text):
                return _in_unit(cell, int(match[1]), int(match[2]), unit)
            if isinstance(cell, TwoDecimals) and round(cell, 2) == cell:
                return f"{cell:.2f}"
        if unit == "share" and (match := re.fullmatch(r"(\d+(?:[.,]\d+)?) ?%", text)):
            return as_text(float(match[1].replace(",", ".")) / 100)
        return self.number(text) if isinstance(cell, str) else text

    def number(self, text: str) -> str:
        """The number in `text`, with a decimal point and no separator between thousands."""
        text = unicodedata.normalize("NFKC", text) if _FULL_WIDTH.fullmatch(text) else text
        text = re.sub(r"(?<=\d)[\s'](?=\d{3}\b)", "", text.replace("\u2212", "-"))
        if re.fullmatch(r"-?\d(\.\d+)?[eE]\+\d\d?", text):
            return f"{float(text):.15g}"
        if re.fullmatch(r"-?\d{1,3}(,\d{3})+\.\d+|-?\d{1,3}(,\d{3}){2,}", text):
            return text.replace(",", "")
        if re.fullmatch(r"-?\d{1,3}(\.\d{3})+,\d+|-?\d{1,3}(\.\d{3}){2,}", text):
            return text.replace(".", "").replace(",", ".")
        if re.fullmatch(rf"-?[1-9]\d{{0,2}}[,{'.' * self.decimal_comma}]\d{{3}}", text):
            whole, part = re.split("[.,]", text)
            raise ValueError(
                f"It could be {whole}{part} or a fraction. Write {whole}{part}, or {text}0"
            )
        return text.replace(",", ".") if re.fullmatch(r"-?\d*,\d+", text) else text

    def clock(self, cell: Any, text: str) -> str:
        """`cell`, whose text is `text`, as a time of day.

        A spreadsheet may hold a time as a fraction of a day, or with its epoch's date in front.
        """
        if isinstance(cell, Wrapped):
            return as_text(cell % _DAY)
        if isinstance(cell, dt.datetime) and cell.year <= 1900:
            return as_text(cell.time())
        if not re.fullmatch(r"0([.,]\d+)?", text):
            return text
        share = float(text.replace(",", "."))
        # Of the short numbers, only the quarters of a day are likely to be shares.
        if 2 < len(text) <= 4 and (share * 4 % 1 or (isinstance(cell, str) and len(text) == 4)):
            raise ValueError(
                "It could be minutes past midnight or a share of a day. Write it as 00:30"
            )
        return as_text(dt.timedelta(share))

    def dates(self, text: str) -> str:
        """`text` with each date in it written year first."""
        if _SERIAL.fullmatch(text):
            return as_text(self.epoch + dt.timedelta(float(text.replace(",", "."))))
        return NUMERIC_DATE.sub(self._date, text)

    def _date(self, match: re.Match[str]) -> str:
        first, second, year = map(int, match.groups())
        order = self.date_order
        if order is None and (first == second or max(first, second) > 12):
            order = DATE_ORDERS[first <= 12]
        if order is None:
            parse_date(match[0])
        day, month = (first, second) if order == DATE_ORDERS[0] else (second, first)
        try:
            return str(dt.date(year + 2000 * (year < 100), month, day))
        except ValueError:
            raise ValueError(f"Read {order}, the calendar has no such day") from None
