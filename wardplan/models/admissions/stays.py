"""A person's stay in hospital, as expressions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from wardplan.core.base import Condition, Expr, Operand
from wardplan.core.variables import Var
from wardplan.models.admissions.data import Patient, Person

P = TypeVar("P", bound=Person, covariant=True)
V = TypeVar("V", bound=Operand, covariant=True)


@dataclass(frozen=True, eq=False)
class Stay(Generic[P, V]):
    """`day` counts from 0. Rooms and nurses count from 1, and 0 is none.

    `nurses`, `workload` and `skill` have an item for each shift of the stay.
    """

    person: P
    day: V
    room: V
    nurses: Sequence[Expr]
    workload: Sequence[int]
    skill: Sequence[int]

    @property
    def id(self) -> str:
        return self.person.id


@dataclass(frozen=True, eq=False)
class Admission(Stay[Patient, Var]):
    """The stay of someone on the waiting list. If not admitted, `day` is the day after the last."""

    theatre: Var
    admitted: Condition
    release: int


def by_shift(series: Sequence[int], shifts: int, days: int) -> list[int]:
    """A value for each shift of so many days."""
    last_day = series[-shifts:]
    more = (last_day[i % len(last_day)] for i in range(shifts * days - len(series)))
    return [*series, *more][: shifts * days]
