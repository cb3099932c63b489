"""Where the bars of a Gantt chart, and the line of a search's progress, are drawn."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from wardplan.core.places import show_value
from wardplan.reports.figures.parts import Bar, Cell, Gantt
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


def charts(gantt: Gantt) -> list[Chart]:
    """One for each day on which something starts; or with no dates, one for all."""
    days: dict[str, dict[int, list[Bar]]] = {}
    bars = [(bar, lane) for lane, (_, own) in enumerate(gantt.lanes) for bar in own]
    for bar, lane in sorted(bars, key=lambda pair: pair[0].start):
        start = gantt.timeline.label(bar.start)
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

    def clock(minute: int) -> str:
        label = gantt.timeline.label(minute)
        return f"{label:%H:%M}" if isinstance(label, dt.datetime) else str(label)

    def tracks(bars: list[Bar]) -> list[list[Placed]]:
        found: list[list[Placed]] = []
        for bar in bars:
            track = next((x for x in found if x[-1].bar.end <= bar.start), None)
            if track is None:
                found.append(track := [])
            times = f"{clock(bar.start)} to {clock(bar.end)}"
            track.append(Placed(share(bar.start - first), share(bar.end - bar.start), bar, times))
        return found

    ticks = [(share(minute - first), clock(minute)) for minute in range(first, last, step)]
    return Chart(title, ticks, [(gantt.lanes[i][0], tracks(lanes[i])) for i in sorted(lanes)])


class Progress(NamedTuple):
    points: str
    top: str
    bottom: str
    seconds: str
    width: int = WIDTH
    height: int = HEIGHT


def progress(curve: Sequence[tuple[float, float]]) -> Progress | None:
    """A step for each better schedule. One alone shows nothing."""
    objectives = [objective for _, objective in curve]
    if len(set(objectives)) < 2:
        return None
    low, high, end = min(objectives), max(objectives), max(1e-3, curve[-1][0])
    xs = [round(WIDTH * seconds / end, 1) for seconds, _ in curve]
    ys = [round(HEIGHT * (high - objective) / (high - low), 1) for objective in objectives]
    steps = zip(xs, [*xs[1:], WIDTH], ys, strict=True)
    points = " ".join(f"{a},{y} {b},{y}" for a, b, y in steps)
    return Progress(points, figure(high), figure(low), figure(end))
