"""The rules that follow from a block plan's data, and its objectives."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from wardplan import Constraint, Expr, Var, cost, count, minimum, reward, rule, total
from wardplan.models import Clause, RuleLike
from wardplan.models.blocks.catalogue import RoomDays
from wardplan.models.blocks.data import BlockPlan, SurgicalWard

if TYPE_CHECKING:
    from wardplan.models.blocks.problem import Blocks


def liking(plan: Blocks, ward: SurgicalWard) -> Expr:
    """The worth of the ward's best `max_days` room-days, counted layer by layer of worth."""
    worth: dict[Var, int] = dict.fromkeys(plan.holder, ward.value)
    for name, more in ward.rooms.items():
        for var in plan.holder[list(plan.room_directory.select(name, "rooms")), :]:
            worth[var] += more
    for name, more in ward.days.items():
        for var in plan.holder[:, plan.open_days(name)]:
            worth[var] += more
    layers = []
    for below, level in pairwise(sorted({0, *worth.values()})):
        held = count([var for var, value in worth.items() if value >= level], plan.number(ward))
        layers.append(
            (level - below) * (held if ward.max_days is None else minimum(held, ward.max_days))
        )
    return total(layers)


def shortfall(plan: Blocks, ward: SurgicalWard) -> Expr:
    enough = plan.room_days(ward) >= (ward.min_days or 0)
    return ward.shortfall_cost * ~enough + ward.shortfall_cost_per_day * enough.penalty()


@rule("Suitable rooms")
def suitable(plan: Blocks) -> Iterator[Clause]:
    for room in plan.rooms:
        able = frozenset([0, *map(plan.number, plan.ward_directory.select(room.wards))])
        for day in plan.days if room.wards is not None else ():
            yield (
                plan.holder[room, day]
                .is_in(able)
                .at(room=room, day=day, says="the ward cannot use it")
            )


@rule("Closed rooms")
def closed(plan: Blocks) -> Iterator[Clause]:
    for room in plan.rooms:
        for day in plan.open_days(room.closed or ()):
            yield plan.holder[room, day].is_in([0]).at(room=room, day=day, says="is closed")


def _preferences(plan: Blocks) -> Iterator[Clause]:
    return (reward(liking(plan, ward)).at(ward=ward, owner=ward) for ward in plan.wards)


def _shortfalls(plan: Blocks) -> Iterator[Clause]:
    return (cost(shortfall(plan, w)).at(ward=w, owner=w) for w in plan.wards if w.min_days)


@rule("Worst-off ward", weight=1)
def worst_off(plan: Blocks) -> Constraint:
    return reward(minimum(plan.utility(ward) for ward in plan.wards))


def rules_for(data: BlockPlan) -> Iterator[RuleLike]:
    yield from (suitable, closed)
    for ward in data.wards:
        if ward.max_parallel is not None:
            yield RoomDays(name="Parallel rooms", wards=ward, per="day", max=ward.max_parallel)
    level = 1 if data.objective == "total" else 2
    if data.objective == "worst_off":
        yield worst_off
    yield rule("Preferences", weight=1, level=level)(_preferences)
    yield rule("Shortfall", weight=1, level=level)(_shortfalls)
