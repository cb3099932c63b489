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
    """A rule of the roster catalogue.

    Attributes:
        people: The ids or tags of the people whom it applies to; by default everyone.
        days: The days on which it applies; by default all.
    """

    people: Terms | None = None
    days: Terms | None = None

    @abstractmethod
    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        """Yield the rule's constraints on `roster`, each with the place where it applies."""


class SequenceRule(RosterRule):
    """A rule that forbids sequences of duties in each person's history and roster."""

    @abstractmethod
    def patterns(self, roster: RosterVocabulary) -> Iterator[Pattern]:
        """Yield the sequences of duty values that the rule forbids in `roster`."""

    def constraints(self, roster: RosterVocabulary, /, unit: Unit = PLAIN) -> Iterator[Clause]:
        """Yield one constraint for each person of `roster`, with violations shown in `unit`."""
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
        """A forbidden pattern that counts only on the rule's `days`.

        Args:
            roster: The ward.
            steps: The duty values that match on each of some consecutive days.
            anchor: The index of the step that must fall on one of `days`, and is reported.
            says: The message for a violation.
            amount: The size of a violation.
        """
        starts = None
        if self.days is not None:
            days = roster.calendar.select(self.days, past=len(steps))
            starts = [day.index - anchor for day in days]
        return Pattern(steps, amount=amount, starts=starts, anchor=anchor, says=says)


class PeriodicRule(RosterRule):
    """A rule that limits a total over each span of days, such as each week.

    A span that began before the period includes the history. A minimum is checked only for spans
    that lie wholly inside the period or its history.

    Attributes:
        per: The span: the whole period, each week from Monday to Sunday, or each month.
        window_days: In place of `per`, every run of this many consecutive days.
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
        """Yield each span's selected days for `person`, and whether `roster` knows all of it."""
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
        """Yield the condition that keeps one span's total within its limits, if it has any.

        Args:
            amount: The total over the span.
            low: The minimum, or None.
            high: The maximum, or None.
            whole: Whether all of the span is known. If not, the minimum is not checked.
        """
        if high is not None and isinstance(amount, Sum):
            # What the history holds cannot be undone; it only leaves no room for more.
            high = max(high, amount.constant)
        if (whole and low) or high is not None:
            yield amount.between(low if whole else None, high)

    def place(self, person: Person, days: tuple[Day, ...]) -> dict[str, Any]:
        """Where a violation is reported: the `person`, and the first of the span's `days`."""
        several = self.per != "period" or self.window_days
        return {"person": person, "from": days[0] if several else None}
