"""Rules that share a burden out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field

from wardplan import HOURS, Expr, InputError, Unit, total
from wardplan.models import PLAIN, Clause, Fault, Hours, Id, Terms, minutes
from wardplan.models.roster.data import Person
from wardplan.models.roster.rules.base import RosterRule
from wardplan.models.roster.rules.workload import weekend_worked, workload_limits
from wardplan.models.roster.vocabulary import RosterVocabulary


class Sharing(RosterRule):
    """A rule that shares a load among `people`, including any who work nothing.

    A load is fair if it is the exact share rounded up or down, give or take `tolerance`.

    Attributes:
        shifts: The shifts that make up the load; by default all.
        tolerance: How far a load may be from fair: by default 0, and for hours the longest shift.
        carry_over: For a person's id, their load from earlier periods.
    """

    derived = True

    shifts: Terms | None = None
    tolerance: Hours | None = None
    carry_over: dict[Id, Annotated[float, Field(ge=-(10**6), le=10**6)]] = Field(
        default_factory=dict
    )

    def load(self, roster: RosterVocabulary, person: Person, of: str) -> Expr:
        """A person's load as an expression, including what they lost to sickness.

        Args:
            roster: The ward.
            person: The person.
            of: What is counted: "shifts", "hours" (in minutes) or "weekends".
        """
        days, shifts = roster.select_days(self.days), self.shifts
        if of == "weekends":
            return total(
                1
                if roster.lost_shifts(person, w, shifts)
                else weekend_worked(roster, person, w, shifts)
                for w in roster.weekends
                if not set(w).isdisjoint(days)
            )
        hours = of == "hours"
        worked = (roster.minutes if hours else roster.shift_count)(person, shifts, days=self.days)
        lost = (roster.lost_minutes if hours else roster.lost_shifts)(person, days, shifts)
        return worked + lost if lost else worked

    def share_out(
        self,
        roster: RosterVocabulary,
        loads: Sequence[Expr],
        terms: Sequence[tuple[int, int]],
        unit: Unit = PLAIN,
    ) -> Iterator[Clause]:
        """Yield the constraints that keep each load near its fair share.

        A fair share is the person's base load plus their part of what exceeds all the bases.

        Args:
            roster: The ward.
            loads: The load of each of `people`.
            terms: For each of them, the base load and their weight in sharing the excess.
            unit: The unit of the loads, `tolerance` and `carry_over`.
        """
        people = roster.staff(self.people)
        for name in self.carry_over:
            roster.directory.one(name, "carry_over", name)
        carried = [self._inner(self.carry_over.get(p.id, 0), unit, "carry_over") for p in people]
        tolerance = self._inner(self.tolerance or 0, unit, "tolerance")
        if self.tolerance is None and unit is HOURS:
            tolerance = max(
                roster.duties.worked_minutes(roster.days[0], self.shifts).values(), default=0
            )
        common = math.gcd(*(weight for _, weight in terms)) or 1
        parts = sum(weight // common for _, weight in terms) or 1
        surplus = total(loads) + sum(carried) - sum(base for base, _ in terms)
        rounded = {
            weight: (weight // common * surplus // parts, -(-weight // common * surplus // parts))
            for _, weight in terms
        }
        for person, load, carry, (base, weight) in zip(people, loads, carried, terms, strict=True):
            down, up = rounded[weight]
            below = load + carry - base >= down - tolerance
            above = load + carry - base <= up + tolerance
            yield below.at(person=person, unit=unit, says="{amount} below a fair share")
            yield above.at(person=person, unit=unit, says="{amount} above a fair share")

    def _inner(self, amount: float, unit: Unit, key: str) -> int:
        if unit is PLAIN and amount != int(amount):
            raise InputError(Fault(f"{amount} is not a whole number", "Round it.", (key,)))
        return round(amount * unit.per)


class FairShare(Sharing):
    """Shifts, hours or weekends are shared equally, or in proportion to contract hours.

    Attributes:
        of: What is shared.
        by: "person" for equal shares, or "contract" for shares that follow `hours_per_week`.

    Example:
        ```python
        FairShare(name="Fair nights", shifts="N", tolerance=1, weight=20)
        ```
    """

    rule: Literal["fair_share"] = "fair_share"
    name: Id = "Fair shares"
    of: Literal["shifts", "hours", "weekends"] = "shifts"
    by: Literal["person", "contract"] = "person"

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        people = roster.staff(self.people)
        loads = [self.load(roster, person, self.of) for person in people]
        terms = [(0, self._weight(person)) for person in people]
        return self.share_out(roster, loads, terms, HOURS if self.of == "hours" else PLAIN)

    def _weight(self, person: Person) -> int:
        if self.by == "person":
            return 1
        if person.hours_per_week is None:
            fix = "Give them `hours_per_week`, or leave them out of `people`."
            raise InputError(Fault(f"{person.id} has no contract to share by", fix, ("by",)))
        return minutes(person.hours_per_week)


class UniformLoad(Sharing):
    """Everyone's load lies equally far between their own `workload` limits.

    For example, someone with 2 to 6 shifts works 4 when someone with 1 to 3 works 2. The limits
    come from the `Workload` rules for the same `shifts` and `days`.
    """

    rule: Literal["uniform_load"] = "uniform_load"
    name: Id = "Uniform load"

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        people = roster.staff(self.people)
        loads = [self.load(roster, person, "shifts") for person in people]
        limits = [workload_limits(roster, person, self.shifts, self.days) for person in people]
        return self.share_out(roster, loads, [(low, high - low) for low, high in limits])
