"""The rules that follow from the lines and the vehicles."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan import any_of, cost, maximum, rule, total
from wardplan.models import Clause
from wardplan.models.transport.tariff import cheapest_type
from wardplan.models.transport.vocabulary import TransportVocabulary


@rule("Passengers in a vehicle")
def passengers(hospital: TransportVocabulary) -> Iterator[Clause]:
    types = hospital.data.vehicles
    fewest, most = min(x.min_passengers for x in types), max(x.max_passengers for x in types)
    gaps = [n for n in range(fewest, most) if cheapest_type(types, n) is None]
    for vehicle in hospital.vehicles():
        yield vehicle.goes.implies(vehicle.passengers.between(fewest, most)).at(**vehicle.where)
        if gaps:
            fits = ~any_of(vehicle.passengers == n for n in gaps)
            yield fits.at(**vehicle.where, says="no type of vehicle takes that many")


@rule("Stops")
def stops(hospital: TransportVocabulary) -> Iterator[Clause]:
    for vehicle in hospital.vehicles():
        if vehicle.line.max_towns is not None:
            yield (vehicle.towns <= vehicle.line.max_towns).at(**vehicle.where)


@rule("Fares", weight=1)
def fares(hospital: TransportVocabulary) -> Iterator[Clause]:
    types = hospital.data.vehicles
    sizes = range(1, max(x.max_passengers for x in types) + 1)
    extras = {n: kind.extra_fare for n in sizes if (kind := cheapest_type(types, n))}
    least, *_ = extras.values()
    # The type that is hired is the cheapest that fits, so its fare rises in steps.
    steps = [
        (n, x - before)
        for (n, x), before in zip(list(extras.items())[1:], extras.values(), strict=False)
    ]
    for vehicle in hospital.vehicles():
        line = vehicle.line
        larger = total(rise * (vehicle.passengers >= n) for n, rise in steps if rise)
        further = line.town_fare * maximum(0, vehicle.towns - line.towns_included)
        yield cost((line.base_fare + least) * vehicle.goes + larger + further).at(**vehicle.where)


@rule("Given-up seats", weight=1)
def given_up(hospital: TransportVocabulary) -> Iterator[Clause]:
    for seat in hospital.seats:
        kept = ~seat.given_up
        yield kept.at(**seat.var.where, weight=hospital.data.given_up_seat, says="has no seat")


RULES = passengers, stops, fares, given_up
