"""The rules that a block plan can add. Each is an item of a file's `rules`, and a Python class."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wardplan import total
from wardplan.models import Amount, Clause, Id, RuleData, Terms, check_limits
from wardplan.models.blocks.vocabulary import BlockVocabulary


class BlockRule(RuleData):
    """A catalogue rule about the room-days of some wards.

    Attributes:
        wards: Ids or tags of the wards that it applies to, each separately; by default all.
        rooms: The rooms that count; by default all.
        days: The days that count; by default all.
    """

    wards: Terms | None = None
    rooms: Terms | None = None
    days: Terms | None = None


class RoomDays(BlockRule):
    """Each ward has from `min` to `max` room-days in the period, in each week or on each day.

    Attributes:
        per: The span in which they are counted: `period`, `week` or `day`.
        min: The fewest room-days in each span.
        max: The most. Give `min`, `max` or both.
        wards: Ids or tags of the wards that it applies to, each separately; by default all.
        rooms: The rooms that count; by default all.
        days: The days that count; by default all.

    Examples:
        >>> rule = RoomDays(wards="Ortho", per="week", min=3)
    """

    rule: Literal["room_days"] = "room_days"
    name: Id = "Room-days"
    per: Literal["period", "week", "day"] = "period"
    min: Amount | None = None
    max: Amount | None = None

    @model_validator(mode="after")
    def _limits(self) -> Self:
        check_limits(self.min, self.max)
        return self

    def constraints(self, plan: BlockVocabulary, /) -> Iterator[Clause]:
        """One constraint for each selected ward of the `plan` in each span."""
        chosen = [day for day in plan.calendar.select(self.days) if day in plan.days]
        spans = plan.calendar.spans(self.per, 1 if self.per == "day" else None)
        for ward in plan.ward_directory.select(self.wards):
            for days in filter(
                None, ([day for day in chosen if day.index in span] for span in spans)
            ):
                held = plan.room_days(ward, rooms=self.rooms, days=days).between(self.min, self.max)
                yield held.at(ward=ward, day=None if self.per == "period" else days[0], owner=ward)


class SameRooms(BlockRule):
    """Each ward uses at most `max` different rooms.

    Attributes:
        max: How many different rooms a ward may use in the period.
        wards: Ids or tags of the wards that it applies to, each separately; by default all.
        rooms: The rooms that count; by default all.
        days: The days that count; by default all.
    """

    rule: Literal["same_rooms"] = "same_rooms"
    name: Id = "Same rooms"
    max: Amount

    def constraints(self, plan: BlockVocabulary, /) -> Iterator[Clause]:
        """One constraint for each selected ward of the `plan`."""
        rooms = plan.room_directory.select(self.rooms)
        for ward in plan.ward_directory.select(self.wards):
            used = total(plan.room_days(ward, rooms=room, days=self.days) >= 1 for room in rooms)
            yield (used <= self.max).at(ward=ward, owner=ward)


CatalogueRule = Annotated[RoomDays | SameRooms, Field(discriminator="rule")]
