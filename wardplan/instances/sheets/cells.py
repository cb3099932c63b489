"""Turns cells, as people and spreadsheets write them, into the text that validation takes.

A cell that could mean two things is refused, and never guessed at.
"""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sheets.tables import ErrorCell, heading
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
_EPOCH = dt.datetime(1899, 12, 30)
# Spreadsheets count days from the epoch. These numbers are the years 1954 to 2119.
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_FULL_WIDTH = re.compile("[\uff0c-\uff19]+")


def flag(text: str) -> bool:
    if text.casefold() not in _YES | _NO:
        raise ValueError("Write yes or no")
    return text.casefold() in _YES


def as_text(cell: Any) -> str:
    if isinstance(cell, ErrorCell):
        raise ValueError("The cell shows an error. Mend its formula")
    if isinstance(cell, dt.timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    if isinstance(cell, dt.time):
        return as_text(dt.datetime.combine(_EPOCH, cell) - _EPOCH)
    if isinstance(cell, dt.datetime):
        return f"{cell + dt.timedelta(seconds=30):%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


@dataclass(frozen=True)
class Locale:
    """`dated` says that the problem has real dates, so a bare number cannot be a time in it."""

    date_order: str | None = None
    dated: bool = True
    decimal_comma: bool = False

    def scalar(self, cell: Any, shape: Shape) -> Any:
        text = as_text(cell)
        match shape.kind:
            case "number":
                return self.number(text) if isinstance(cell, str) else text
            case "flag":
                return flag(text)
            case "clock":
                return self.clock(cell, text)
            case "moment" if not self.dated:
                return text
            case "date" | "day" | "moment":
                return self.dates(text)
        return next((x for x in shape.choices if heading(x) == heading(text)), text)

    def number(self, text: str) -> str:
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
        """A time may come as a share of a day, or with the epoch's date in front."""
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
        """Each date in the text, year first."""
        if _SERIAL.fullmatch(text):
            return as_text(_EPOCH + dt.timedelta(float(text.replace(",", "."))))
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
