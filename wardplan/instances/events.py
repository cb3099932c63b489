"""Reads the events that disturb a schedule, from a file or a dict."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wardplan.core.errors import Fault, InputError
from wardplan.instances.files import PathLike, file_error
from wardplan.instances.origins import Origin
from wardplan.instances.sheets.cells import Locale
from wardplan.instances.sheets.reading import SheetReader
from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sources import Source, faults_in
from wardplan.models.data import Data
from wardplan.models.events import Disturbance, Events
from wardplan.models.notes import holding_notes, issue
from wardplan.models.problem import Problem
from wardplan.models.review import review_events
from wardplan.models.validation import validate


def apply_events(
    problem: Problem[Any],
    rows: Sequence[Data],
    events: PathLike | Mapping[str, Any],
    *,
    now: Any = None,
    encoding: str | None = None,
) -> tuple[Disturbance, Any]:
    """The problem after the events, and the events as validated. `now` replaces any in them."""
    given = {} if now is None else {"now": _moment(problem, now)}
    if isinstance(events, Mapping):
        return _disturb(problem, rows, {**events, **given}, lambda fault: fault)
    kind, document = Source(
        tuple,
        lambda _: problem.events_type,
        encoding=encoding,
        date_order=problem.date_order,
        kind=problem.kind,
        dated=problem.calendar.dated,
        table="events",
        fill=_read_with_now_column,
    ).read(events)
    if kind != problem.kind or not ("events" in document.tree or document.faults):
        fix = f"It needs `problem: {problem.kind}` and a list of `events`."
        raise file_error(events, "does not hold events for this problem", fix)
    with faults_in(events, document):
        return _disturb(problem, rows, {**document.tree, **given}, Origin(events, document).locate)


def _disturb(
    problem: Problem[Any], rows: Sequence[Data], tree: Any, locate: Callable[[Fault], Fault]
) -> tuple[Disturbance, Any]:
    events = validate(problem.events_type, tree)
    with holding_notes() as gathered:
        disturbance = problem.disturb(rows, events)
    issue(review_events(problem, events, gathered), locate)
    return disturbance, events


def _moment(problem: Problem[Any], now: Any) -> Any:
    try:
        text = Locale(problem.date_order, problem.calendar.dated).dates
        moment = Events(now=text(now) if isinstance(now, str) else now).now
    except ValueError as error:
        raise InputError(Fault(f"{now!r} is not valid", f"{error}.", ("now",))) from None
    if isinstance(moment, int) == problem.calendar.dated:
        dated = problem.calendar.dated
        fix = "Write it as in 2027-03-01 09:30." if dated else "With no `start`, it is a number."
        raise InputError(Fault(f"{now} is not a time here", fix, ("now",)))
    return moment


def _read_with_now_column(reader: SheetReader, root: Shape) -> None:
    """A lone table has no settings, so it may give `now` in a column."""
    table, document = root.fields["events"], reader.document
    assert table.item
    wider = replace(table, item=replace(table.item, schemas=(*table.item.schemas, Events)))
    # The shape is this call's own, and its fields are a cached dict.
    root.fields["events"] = wider
    reader.read_tables(root)
    root.fields["events"] = table
    rows = document.tree.get("events")
    for number, row in enumerate(rows if isinstance(rows, list) else ()):
        if (now := row.pop("now", None)) is not None:
            place = "events", number, "now"
            document.cells.setdefault(("now",), document.cells[place])
            if document.tree.setdefault("now", now) != now:
                problem = f"`now` is {document.tree['now']} already"
                reader.faults.append(Fault(problem, "One repair has one `now`.", place))
