"""Repairs of a plan with shared vehicles."""

import wardplan as wp
from wardplan.models.transport import Transport


def test_a_stand_in_on_a_running_night_gets_a_ride_home():
    roster = {
        "start": "2027-03-01",
        "days": 2,
        "shifts": [{"id": "N", "start": "19:00", "end": "07:00"}],
        "staff": [{"id": name, "town": "Ash"} for name in "AB"],
        "rules": [{"rule": "cover", "days": "mon", "exactly": 1}],
    }
    hospital = Transport(
        {
            "lines": [{"id": "North", "towns": ["Ash"], "max_vehicles": 1}],
            "vehicles": [{"id": "taxi", "min_passengers": 1}],
            "runs": [{"shifts": "N", "directions": "home"}],
            "wards": [{"id": "Elm", "roster": roster}],
            "rules": [{"rule": "seat_guarantee", "ward": "Elm"}],
        }
    )
    plan = [{"ward": "Elm", "person": "A", "day": "2027-03-01", "shift": "N", "home": 1}]
    events = {"events": [{"event": "absence", "ward": "Elm", "person": "A", "days": "mon"}]}
    [trip] = wp.repair(hospital, plan, events, "cpsat", now="2027-03-02 02:00").schedule
    assert (trip.person, trip.home) == ("B", 1)
