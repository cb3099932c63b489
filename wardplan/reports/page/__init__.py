"""The report as one HTML page. It runs no script and fetches nothing, and all text is escaped."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from wardplan.reports.content import Report
from wardplan.reports.page.geometry import charts, heading, load, progress

if TYPE_CHECKING:
    import jinja2


@cache
def template(name: str) -> jinja2.Template:
    """A page's template, in which all text is escaped."""
    import jinja2  # Slow to import, and most commands write no page.

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["heading"] = heading
    return environment.get_template(name)


def render(report: Report) -> str:
    def marked(place: Any) -> tuple[str, str]:
        """The classes and the hover text for a place."""
        kinds = ("broken", report.broken), ("moved", report.moved), ("costly", report.costly)
        found = {name: notes for name, marks in kinds if (notes := marks.at(place))}
        return " ".join(found), "\n".join(note for notes in found.values() for note in notes)

    first = [table for table in (report.violations, report.moves) if table.rows]
    figures = [*first, *report.figures, *([report.costs] if report.costs.rows else [])]
    return template("report.html").render(
        report=report,
        figures=[(type(figure).__name__, figure) for figure in figures],
        marked=marked,
        charts=charts,
        load=load,
        progress=progress(report.curve),
    )
