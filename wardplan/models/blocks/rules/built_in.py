"""The rules that follow from a block plan's data, and its objectives."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan import Constraint, cost, minimum, reward, rule
from wardplan.models import Clause, RuleLike
from wardplan.models.blocks.data import BlockData
from wardplan.models.blocks.rules.catalogue import RoomDays
from wardplan.models.blocks.vocabulary import BlockVocabulary, liking, shortfall


@rule("Suitable rooms")
def suitable(plan: BlockVocabulary) -> Iterator[Clause]:
    """A room goes only to a ward that can use it."""
    for room in plan.rooms:
        able = frozenset([0, *map(plan.number, plan.ward_directory.select(room.wards))])
        for day in plan.days if room.wards is not None else ():
            yield (
                plan.holder[room, day]
                .is_in(able)
                .at(room=room, day=day, says="the ward cannot use it")
            )


@rule("Closed rooms")
def closed(plan: BlockVocabulary) -> Iterator[Clause]:
    """No ward has a room on a day when it is closed."""
    for room in plan.rooms:
        for day in plan.open_days(room.closed or ()):
            yield plan.holder[room, day].is_in([0]).at(room=room, day=day, says="is closed")


def _preferences(plan: BlockVocabulary) -> Iterator[Clause]:
    return (reward(liking(plan, ward)).at(ward=ward, owner=ward) for ward in plan.wards)


def _shortfalls(plan: BlockVocabulary) -> Iterator[Clause]:
    return (cost(shortfall(plan, w)).at(ward=w, owner=w) for w in plan.wards if w.min_days)


@rule("Worst-off ward", weight=1)
def worst_off(plan: BlockVocabulary) -> Constraint:
    """The lowest utility of any ward, to be maximised."""
    return reward(minimum(plan.utility(ward) for ward in plan.wards))


def rules_for(data: BlockData) -> Iterator[RuleLike]:
    """The hard rules and the objective that follow from `data`."""
    yield from (suitable, closed)
    for ward in data.wards:
        if ward.max_parallel is not None:
            yield RoomDays(name="Parallel rooms", wards=ward, per="day", max=ward.max_parallel)
    level = 1 if data.objective == "total" else 2
    if data.objective == "worst_off":
        yield worst_off
    yield rule("Preferences", weight=1, level=level)(_preferences)
    yield rule("Shortfall", weight=1, level=level)(_shortfalls)
