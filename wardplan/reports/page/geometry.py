"""Where the bars of a Gantt chart, and the line of a search's progress, are drawn."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from wardplan.core.places import show_value
from wardplan.models.calendar import Day
from wardplan.models.figures import Bar, Cell, Gantt, Profile
from wardplan.reports.terminal import figure

_MOST_TICKS = 14
_TICK_MINUTES = 1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440
WIDTH, HEIGHT = 560, 160


class Placed(NamedTuple):
    """Shares of the chart's width, in per cent."""

    left: float
    width: float
    bar: Bar
    times: str


class Chart(NamedTuple):
    """A lane has more than one track where its bars overlap."""

    title: str
    ticks: list[tuple[float, str]]
    lanes: list[tuple[Cell, list[list[Placed]]]]


class Heading(NamedTuple):
    """The head of a grid's column. A day has its weekday `above` its number."""

    above: str
    label: str
    shaded: bool = False


def heading(column: Day | str) -> Heading:
    """How a column is headed."""
    if isinstance(column, str):
        return Heading("", column)
    number = column.id if isinstance(column.id, int) else column.date.day
    return Heading(column.weekday[:2].title(), str(number), column.is_weekend or column.is_holiday)


def clock(gantt: Gantt, minute: int) -> str:
    """A moment of the chart as a time of day, or as the number that it is."""
    label = gantt.timeline.label(minute) if gantt.timeline else minute
    return f"{label:%H:%M}" if isinstance(label, dt.datetime) else str(label)


def charts(gantt: Gantt) -> list[Chart]:
    """One for each day on which something starts; or with no dates, one for all."""
    days: dict[str, dict[int, list[Bar]]] = {}
    bars = [(bar, lane) for lane, (_, own) in enumerate(gantt.lanes) for bar in own]
    for bar, lane in sorted(bars, key=lambda pair: pair[0].start):
        start = gantt.timeline and gantt.timeline.label(bar.start)
        title = show_value(start.date()) if isinstance(start, dt.datetime) else ""
        days.setdefault(title, {}).setdefault(lane, []).append(bar)
    return [_chart(gantt, title, lanes) for title, lanes in days.items()]


def _chart(gantt: Gantt, title: str, lanes: dict[int, list[Bar]]) -> Chart:
    first = min(bars[0].start for bars in lanes.values())
    last = max(bar.end for bars in lanes.values() for bar in bars)
    fitting = (x for x in _TICK_MINUTES if last - first <= x * _MOST_TICKS)
    step = next(fitting, 1440 * -((first - last) // (1440 * _MOST_TICKS)))
    first, last = first // step * step, -(-last // step) * step

    def share(minutes: int) -> float:
        return round(100 * minutes / max(1, last - first), 3)

    def tracks(bars: list[Bar]) -> list[list[Placed]]:
        found: list[list[Placed]] = []
        for bar in bars:
            track = next((x for x in found if x[-1].bar.end <= bar.start), None)
            if track is None:
                found.append(track := [])
            times = f"{clock(gantt, bar.start)} to {clock(gantt, bar.end)}"
            track.append(Placed(share(bar.start - first), share(bar.end - bar.start), bar, times))
        return found

    ticks = [(share(minute - first), clock(gantt, minute)) for minute in range(first, last, step)]
    return Chart(title, ticks, [(gantt.lanes[i][0], tracks(lanes[i])) for i in sorted(lanes)])


class Steps(NamedTuple):
    """A line of steps, with the labels of its axes. `limit` is the height of a dashed line."""

    points: str
    top: str
    bottom: str
    left: str
    right: str
    limit: float | None = None
    width: int = WIDTH
    height: int = HEIGHT


def _points(curve: Sequence[tuple[float, float]], first: float, low: float, high: float) -> str:
    xs = [round(WIDTH * (x - first) / max(1e-3, curve[-1][0] - first), 1) for x, _ in curve]
    ys = [round(HEIGHT * (high - y) / (high - low), 1) for _, y in curve]
    return " ".join(f"{a},{y} {b},{y}" for a, b, y in zip(xs, [*xs[1:], WIDTH], ys, strict=True))


def progress(curve: Sequence[tuple[float, float]]) -> Steps | None:
    """A step for each better schedule. One alone shows nothing."""
    objectives = [objective for _, objective in curve]
    if len(set(objectives)) < 2:
        return None
    low, high, end = min(objectives), max(objectives), f"{figure(curve[-1][0])} s"
    return Steps(_points(curve, 0, low, high), figure(high), figure(low), "0 s", end)


def load(profile: Profile) -> Steps:
    """A resource's load, under the line of its capacity."""
    steps = profile.steps or [(0, 0)]
    high = max(1, profile.capacity, *(load for _, load in steps))
    limit = round(HEIGHT * (1 - profile.capacity / high), 1)
    first, last = steps[0][0], steps[-1][0]
    return Steps(_points(steps, first, 0, high), str(high), "0", str(first), str(last), limit)
