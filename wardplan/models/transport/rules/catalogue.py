"""The rules that a transport service can add. Those on rosters belong to the wards."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from wardplan import total
from wardplan.models import Amount, Clause, Id, RuleData, Terms
from wardplan.models.transport.vocabulary import TransportVocabulary


class MostVehicles(RuleData):
    """At most `max` vehicles go on one run, on all of `lines` together.

    Attributes:
        lines: The ids of the lines that count; by default all.
        max: The most vehicles.
    """

    rule: Literal["most_vehicles"] = "most_vehicles"
    name: Id = "Vehicles at once"
    lines: Terms | None = None
    max: Amount

    def constraints(self, hospital: TransportVocabulary, /) -> Iterator[Clause]:
        """Yield one limit for each run of `hospital`."""
        lines = hospital.lines.select(self.lines)
        for run in hospital.runs:
            going = total(x.goes for line in lines for x in hospital.vehicles(run, line))
            yield (going <= self.max).at(**run.where)


class SeatGuarantee(RuleData):
    """Some of a ward's people never have to give up a seat.

    Attributes:
        ward: The ward's id.
        people: The ids or tags of its people who have the guarantee; by default all.
    """

    rule: Literal["seat_guarantee"] = "seat_guarantee"
    name: Id = "Guaranteed seat"
    ward: Id
    people: Terms | None = None

    def constraints(self, hospital: TransportVocabulary, /) -> Iterator[Clause]:
        """Yield one constraint for each guaranteed seat of `hospital`."""
        chosen = {person.id for person in hospital.ward(self.ward).staff(self.people)}
        for seat in hospital.seats:
            if seat.ward == self.ward and seat.person.id in chosen:
                yield (~seat.given_up).at(**seat.var.where, says="has no seat")


CatalogueRule = Annotated[MostVehicles | SeatGuarantee, Field(discriminator="rule")]
