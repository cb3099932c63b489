"""Cells of a workbook whose stored value alone would mislead."""

from __future__ import annotations

import datetime as dt


class ErrorCell(str):
    """A cell that shows an error, such as #N/A. Reading it fails with `fix`."""

    fix = "The cell shows an error. Mend its formula"


class Uncalculated(ErrorCell):
    """A formula that a program wrote, and that no spreadsheet has calculated since."""

    fix = (
        "The workbook has formulas with no values. Type the value in, or open the workbook in a "
        "spreadsheet, recalculate it and save it"
    )


class Percent(float):
    """A number that is shown as a percentage: 0.8 for 80%."""

    def __str__(self) -> str:
        return f"{self * 100:.12g}%"


class TwoDecimals(float):
    """A number that is shown with two decimals, so that 7.3 looks like the time 7.30."""


class Wrapped(dt.timedelta):
    """24 hours or more in a format that hides the days, so that 35:00 is shown as 11:00."""
