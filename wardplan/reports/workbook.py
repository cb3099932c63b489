"""The report as a workbook. Its first sheet is the schedule, which can be edited and read back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wardplan.core.places import Where
from wardplan.instances import native
from wardplan.instances.schedules import as_rows
from wardplan.instances.sheets.reading import SETTINGS
from wardplan.instances.sheets.schedule import KEEP, MARK, ORIGINAL, SCHEDULE
from wardplan.instances.sheets.writing import HEADER, Book
from wardplan.models.calendar import Day
from wardplan.models.figures import Gantt, Grid, Line, Table
from wardplan.reports.content import Report

_TITLE_ROWS = 2
_READ_ONLY = f"For reading only. Make changes on the sheet '{SCHEDULE}'."
_RULED = {"border": 1, "border_color": "#C5CCD3", "align": "center"}


def render(report: Report) -> bytes:
    writer, problem = _Writer(report), report.problem
    rows = as_rows(problem, problem.schedule(report.values))
    grids = [figure for figure in report.figures if isinstance(figure, Grid)]
    if problem.grid:
        note = f"To keep a cell, end it with {MARK}. Totals do not follow edits."
        writer.grid(writer.sheet(SCHEDULE, report.title, note), grids.pop(0), editable=True)
    else:
        note = f"To keep a row, write yes under '{KEEP}'."
        writer.rows(writer.sheet(SCHEDULE, report.title, note), rows)
    for grid in grids:
        writer.grid(writer.view(grid.title), grid, editable=False)
    for table in (report.violations, report.moves, *report.figures, report.costs):
        if isinstance(table, Table) and table.rows:
            styles = [writer.style(place) for place in table.places]
            cells = [list(table.header), *map(list, table.rows)]
            writer.book.table(writer.view(table.title), cells, _TITLE_ROWS, styles)
    envelope = native.wrap(problem.kind, {"date_order": problem.date_order})
    writer.book.table(
        writer.book.sheet(SETTINGS), [["setting", "value"], *map(list, envelope.items())]
    )
    writer.book.table(original := writer.book.sheet(ORIGINAL), rows)
    original.hide()
    return writer.book.finish()


def _heading(day: Day | str) -> str:
    """In words, which a spreadsheet leaves as they are."""
    if isinstance(day, str):
        return day
    return str(day.id) if isinstance(day.id, int) else f"{day} {day.date.year}"


class _Writer:
    def __init__(self, report: Report) -> None:
        self.report, self.book = report, Book()

    def sheet(self, name: str, title: str, note: str) -> Any:
        sheet = self.book.sheet(name)
        self.book.write(sheet, 0, 0, f"{title}. {self.report.finding}.", bold=True, font_size=14)
        self.book.write(sheet, 1, 0, f"{', '.join(self.report.summary)}. {note}", italic=True)
        return sheet

    def view(self, title: str) -> Any:
        sheet = self.sheet(title, title, _READ_ONLY)
        sheet.protect(options={"format_columns": True, "format_rows": True})
        return sheet

    def style(self, place: Where, colour: str = "") -> dict[str, Any]:
        style: dict[str, Any] = {"bg_color": colour} if colour else {}
        if self.report.moved.at(place):
            style |= {"italic": True, "border": 8, "border_color": "#000000"}
        if self.report.broken.at(place):
            style |= {"bold": True, "border": 5, "border_color": "#B3001B"}
        return style

    def rows(self, sheet: Any, table: list[list[Any]]) -> None:
        """Each row takes the colour and marks of its bar in the first chart."""
        charts = [figure for figure in self.report.figures if isinstance(figure, Gantt)][:1]
        cells = [bar.cell for chart in charts for _, bars in chart.lanes for bar in bars]
        keys = [table[0].index(key) for cell in cells[:1] for key in cell.place if key in table[0]]
        styles = {tuple(cell.place.values()): self.style(cell.place, cell.colour) for cell in cells}
        found = [styles.get(tuple(row[i] for i in keys), {}) for row in table[1:]]
        self.book.table(sheet, table, _TITLE_ROWS, found)
        sheet.autofilter(_TITLE_ROWS, 0, _TITLE_ROWS + len(found), len(table[0]) - 2)

    def grid(self, sheet: Any, grid: Grid, *, editable: bool) -> None:
        # A heading that starts with # is a note, and is not read back.
        totals = [f"# {name}" if editable else name for name in grid.totals]
        before = [grid.across, "# name" if editable else "name", *[KEEP] * editable]
        header = [*before, *map(_heading, grid.columns), *totals]
        for column, text in enumerate(header):
            self.book.write(
                sheet, _TITLE_ROWS, column, text, **HEADER, text_wrap=True, align="center"
            )
        lines: Sequence[Line] = [*grid.lines, *grid.footers]
        for row, line in enumerate(lines, _TITLE_ROWS + 1):
            self.book.write(
                sheet, row, 0, line.head.text, **{"bold": True, **self.style(line.head.place)}
            )
            self.book.write(sheet, row, 1, line.name)
            for column, (day, cell) in enumerate(
                zip(grid.columns, line.cells, strict=True), len(before)
            ):
                style = self.style(
                    cell.place, cell.colour or "#F1F4F7" * getattr(day, "is_weekend", False)
                )
                mark = MARK * bool(editable and self.report.kept.at(cell.place))
                self.book.write(
                    sheet,
                    row,
                    column,
                    (mark and f"{cell.text}{mark}") or cell.text,
                    **(_RULED | style),
                )
                if notes := self.report.broken.at(cell.place):
                    sheet.write_comment(row, column, "\n".join(notes)[:2000])
            for column, total in enumerate(line.totals, len(header) - len(totals)):
                self.book.write(sheet, row, column, total, align="right")
        widest = max((len(str(cell.text)) for line in lines for cell in line.cells), default=0)
        sheet.set_column(0, 0, 2 + max([len(grid.across), *(len(str(x.head.text)) for x in lines)]))
        sheet.set_column(1, 1, 2 + max([6, *(len(line.name) for line in lines)]))
        sheet.set_column(2, len(header) - len(totals) - 1, max(6, widest + 2))
        sheet.set_column(len(header) - len(totals), len(header), 11)
        sheet.set_row(_TITLE_ROWS, 46)
        sheet.freeze_panes(_TITLE_ROWS + 1, len(before))
        sheet.repeat_rows(_TITLE_ROWS)
        sheet.repeat_columns(0, 1)
        sheet.fit_to_pages(-(-len(grid.columns) // 35) or 1, 0)
