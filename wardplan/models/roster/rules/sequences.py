"""Rules on what may follow what. They read the history, and assume nothing beyond it or after
the last day."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wardplan import HOURS, InputError, Pattern, Unit
from wardplan.models import Clause, Fault, Id, Terms, check_limits, minutes
from wardplan.models.roster.data import WORK
from wardplan.models.roster.rules.base import SequenceRule
from wardplan.models.roster.rules.rest import short_rests
from wardplan.models.roster.vocabulary import RosterVocabulary

Days = Annotated[int, Field(ge=0, le=366)]


def _either(terms: tuple[str, ...]) -> str:
    return "/".join(terms) if len(terms) <= 4 else f"{'/'.join(terms[:3])}/..."


class Rest(SequenceRule):
    """The least rest between the end of one day's work and the start of the next.

    Attributes:
        hours: The rest, in elapsed hours.
        after: Ask for it only after these shifts.
        before: Ask for it only before these shifts.
    """

    rule: Literal["rest"] = "rest"
    name: Id = "Minimum rest"
    hours: Annotated[float, Field(gt=0, le=24 * 14)]
    after: Terms | None = None
    before: Terms | None = None

    def constraints(self, roster: RosterVocabulary, /, unit: Unit = HOURS) -> Iterator[Clause]:
        return super().constraints(roster, unit)

    def patterns(self, roster: RosterVocabulary) -> Iterator[Pattern]:
        after = roster.duties.values(self.after, key="after")
        before = roster.duties.values(self.before, key="before")
        involved = roster.duties.names(self.after) | roster.duties.names(self.before)
        for shift in roster.shifts:
            if shift.start is None and shift.id in involved:
                problem = f"rest is counted in hours, but the shift {shift.id} has no clock times"
                raise InputError(Fault(problem, "Give it a `start` and an `end`."))
        return short_rests(
            roster, minutes(self.hours), after, before, roster.select_days(self.days)
        )


class Succession(SequenceRule):
    """Some shifts may not be worked on the day after certain others.

    Attributes:
        after: The shifts on the first day.
        forbid: The shifts that may not follow them on the next day.

    Example:
        ```python
        Succession(after="N", forbid=["E", "L"])
        ```
    """

    rule: Literal["succession"] = "succession"
    name: Id = "Forbidden succession"
    after: Terms
    forbid: Terms

    def patterns(self, roster: RosterVocabulary) -> Iterator[Pattern]:
        steps = [roster.duties.values(getattr(self, key), key=key) for key in ("after", "forbid")]
        says = f"{_either(self.forbid)} may not follow {_either(self.after)}"
        yield self.pattern(roster, steps, 1, says)


class ForbiddenPattern(SequenceRule):
    """A sequence of shifts that is never worked on consecutive days.

    Attributes:
        steps: For each day of the sequence, the shifts that match. `days` selects where it starts.

    Example:
        ```python
        ForbiddenPattern(steps=["N", "off", ["E", "L"]])
        ```
    """

    rule: Literal["pattern"] = "pattern"
    name: Id = "Forbidden pattern"
    steps: Annotated[tuple[Terms, ...], Field(min_length=1, max_length=366)]

    def patterns(self, roster: RosterVocabulary) -> Iterator[Pattern]:
        steps = [roster.duties.values(step, key="steps") for step in self.steps]
        yield self.pattern(roster, steps, 0, f"starts {', '.join(map(_either, self.steps))}")


class Run(SequenceRule):
    """The fewest and most consecutive days of work, of days off, or of some shifts.

    A run that touches the end of the period or the start of the history is never too short.

    Attributes:
        shifts: What the run consists of: "work", "off", or shifts such as "N".
        min: The fewest days in a row.
        max: The most days in a row.
    """

    derived = True

    rule: Literal["run"] = "run"
    name: Id = "Run length"
    shifts: Terms = (WORK,)
    min: Days | None = None
    max: Days | None = None

    @model_validator(mode="after")
    def _limits(self) -> Self:
        check_limits(self.min, self.max)
        return self

    def patterns(self, roster: RosterVocabulary) -> Iterator[Pattern]:
        inside = roster.duties.values(self.shifts)
        outside = roster.duties.others(inside)
        what = _either(self.shifts)
        if self.max is not None:
            says = f"{what} for more than {self.max} days in a row"
            yield self.pattern(roster, [inside] * (self.max + 1), self.max, says)
        shortest = self.min or 0
        for length in range(1, shortest):
            steps = [outside, *[inside] * length, outside]
            says = f"{what} for {length} in a row, needs at least {shortest}"
            yield self.pattern(roster, steps, 1, says, shortest - length)


class Spread(SequenceRule):
    """Shifts such as nights are kept some days apart.

    Attributes:
        shifts: The shifts to spread.
        gap_days: The fewest days without one of them between two that have one.
        blocks: Whether they may be consecutive, so that the gap is between runs of them.
    """

    rule: Literal["spread"] = "spread"
    name: Id = "Spreading"
    shifts: Terms
    gap_days: Days
    blocks: bool = False

    def patterns(self, roster: RosterVocabulary) -> Iterator[Pattern]:
        inside = roster.duties.values(self.shifts)
        for gap in range(int(self.blocks), self.gap_days):
            steps = [inside, *[roster.duties.others(inside)] * gap, inside]
            says = f"{gap} free days since the last {_either(self.shifts)}, needs {self.gap_days}"
            yield self.pattern(roster, steps, gap + 1, says, self.gap_days - gap)


class WholeWeekends(SequenceRule):
    """A weekend is worked on all its days or on none.

    Attributes:
        shifts: The shifts that count as working; by default all.
    """

    derived = True

    rule: Literal["whole_weekends"] = "whole_weekends"
    name: Id = "Whole weekends"
    shifts: Terms = (WORK,)

    def patterns(self, roster: RosterVocabulary) -> Iterator[Pattern]:
        inside = roster.duties.values(self.shifts)
        outside = roster.duties.others(inside)
        chosen = set(roster.calendar.select(self.days, past=1))
        weekends = [w for w in roster.calendar.weekends(past=1) if chosen.intersection(w)]
        starts = [day.index for weekend in weekends for day in weekend[:-1]]
        for steps in [inside, outside], [outside, inside]:
            yield Pattern(steps, starts=starts, says="only part of the weekend is worked")
