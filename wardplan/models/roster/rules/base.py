"""What the catalogue's rules have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wardplan import Condition, Expr, Pattern, Unit
from wardplan.models import PLAIN, Clause, Day, RuleData, Sum, Terms
from wardplan.models.roster.data import Person
from wardplan.models.roster.vocabulary import RosterVocabulary


class RosterRule(RuleData):
    """Applies to the selected `people` and `days`, by default all."""

    people: Terms | None = None
    days: Terms | None = None

    @abstractmethod
    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]: ...


class SequenceRule(RosterRule):
    """Forbids patterns in each person's history and roster."""

    @abstractmethod
    def patterns(self, roster: RosterVocabulary) -> Iterator[Pattern]: ...

    def constraints(self, roster: RosterVocabulary, /, unit: Unit = PLAIN) -> Iterator[Clause]:
        people = roster.staff(self.people)
        if patterns := tuple(self.patterns(roster)):
            for person in people:
                own = self._excused(roster, person, patterns) if self.derived else patterns
                yield roster.forbid(person, own).at(person=person, unit=unit)

    def _excused(
        self, roster: RosterVocabulary, person: Person, patterns: tuple[Pattern, ...]
    ) -> Iterator[Pattern]:
        """The patterns, except where a day of unplanned leave would be one of their steps."""
        absent = [day.index for day, leave in roster.leave(person).items() if leave.unplanned]
        everywhere = range(-len(roster.history(person)), len(roster.days))
        for p in patterns:
            hit = {day - offset for day in absent for offset in range(len(p.steps))}
            if hit:
                starts = set(everywhere if p.starts is None else p.starts) - hit
                p = Pattern(p.steps, amount=p.amount, starts=starts, anchor=p.anchor, says=p.says)
            yield p

    def pattern(
        self,
        roster: RosterVocabulary,
        steps: list[frozenset[int]],
        anchor: int,
        says: str,
        amount: int = 1,
    ) -> Pattern:
        """A pattern that counts only where its step `anchor` falls on a selected day."""
        starts = None
        if self.days is not None:
            days = roster.calendar.select(self.days, past=len(steps))
            starts = [day.index - anchor for day in days]
        return Pattern(steps, amount=amount, starts=starts, anchor=anchor, says=says)


class PeriodicRule(RosterRule):
    """Limits a total over the period, each week or month, or every `window_days` in a row.

    A span that began earlier includes the history. A minimum applies only to a span that is
    known from end to end.
    """

    per: Literal["period", "week", "month"] = "period"
    window_days: Annotated[int, Field(ge=1, le=366)] | None = None

    @model_validator(mode="after")
    def _one_kind_of_span(self) -> Self:
        if self.window_days and self.per != "period":
            raise ValueError("Give `per` or `window_days`, not both")
        return self

    def spans(
        self, roster: RosterVocabulary, person: Person
    ) -> Iterator[tuple[tuple[Day, ...], bool]]:
        """The selected days of each span, and whether the span is wholly known."""
        if self.per == "period" and not self.window_days:
            yield roster.select_days(self.days), True
            return
        past, length = len(roster.history(person)), len(roster.days)
        chosen = {day.index: day for day in roster.calendar.select(self.days, past=past)}
        spans = roster.calendar.spans(self.per, self.window_days)
        if self.window_days:
            # A window that sticks out lies inside one that does not, if there is such a one.
            inside = [span for span in spans if span.start >= -past and span.stop <= length]
            spans = inside or [range(-past - 1, length)]
        for span in spans:
            days = tuple(chosen[i] for i in span if i in chosen)
            if days and days[-1].index >= 0:
                yield days, span.start >= -past and span.stop <= length

    def limit(
        self, amount: Expr, low: int | None, high: int | None, whole: bool
    ) -> Iterator[Condition]:
        if high is not None and isinstance(amount, Sum):
            # What the history holds cannot be undone; it only leaves no room for more.
            high = max(high, amount.constant)
        if (whole and low) or high is not None:
            yield amount.between(low if whole else None, high)

    def place(self, person: Person, days: tuple[Day, ...]) -> dict[str, Any]:
        several = self.per != "period" or self.window_days
        return {"person": person, "from": days[0] if several else None}
