"""The edges of the period and of the clock, where rosters tend to go wrong."""

import pytest

import wardplan as wp
from tests.support.wards import SHIFTS, broken, verdict, ward

REST = {"rule": "rest", "hours": 11}


def test_a_run_that_began_last_period_counts():
    roster = ward({"rule": "run", "shifts": "N", "max": 3}, history={"A": ["off", "N", "N"]})
    assert broken(roster, A="N") == []
    assert broken(roster, A="N N") == [
        "Run length: person A, Tue 2 Mar: N for more than 3 days in a row"
    ]


def test_a_short_run_from_last_period_must_go_on():
    roster = ward({"rule": "run", "shifts": "N", "min": 3}, history={"A": ["off", "N"]})
    roster.model.minimize(roster.shift_count("A"))
    assert [row.shift for row in wp.solve(roster).schedule] == ["N", "N"]


def test_a_rule_broken_wholly_in_the_past_is_not_held_against_the_roster():
    roster = ward(REST, {"rule": "run", "max": 2}, history={"A": ["N", "E", "E", "E"]})
    assert broken(roster, A=". E") == []


@pytest.mark.parametrize("method", ["cpsat", "lns"])
def test_no_night_before_a_pinned_early(method):
    wish = {"rule": "request", "days": "2027-03-02", "shifts": "N", "weight": 50}
    pin = {"person": "A", "day": "2027-03-03", "shift": "E"}
    assert wp.solve(ward(REST, wish, pins=[pin]), method).costs == {"Requests": 50}
    night = {"person": "A", "day": "2027-03-02", "shift": "N"}
    assert wp.solve(ward(REST, pins=[night, pin]), method).status == "infeasible"


def test_a_shift_from_19_to_9_lasts_14_hours_and_overlaps_the_next_early():
    shifts = [*SHIFTS[:2], {"id": "N", "start": "19:00", "end": "09:00"}]
    roster = ward({"rule": "hours", "max_hours": 13}, shifts=shifts)
    assert broken(roster, A="N") == ["Hours: person A: 14 h, needs at most 13 h"]
    assert broken(ward(shifts=shifts), A="N E") == [
        "No overlapping shifts: person A, Tue 2 Mar: starts 2 h before the last shift ends"
    ]
    assert broken(ward(REST, shifts=shifts), A="N L") == [
        "Minimum rest: person A, Tue 2 Mar: 5 h, needs 11 h"
    ]


@pytest.mark.parametrize(
    ("saturday", "rest", "night"),
    [("2027-03-20", 9, 9), ("2027-03-27", 8, 8), ("2027-10-30", 10, 10)],
)
def test_rest_and_hours_elapse_across_both_clock_changes(saturday, rest, night):
    rules = {**REST, "weight": 1}, {"rule": "hours", "shifts": "N", "max_hours": 0, "weight": 1}
    roster = ward(*rules, start=saturday, days=4, timezone="Europe/London")
    assert verdict(roster, A="L E").costs["Minimum rest"] == 11 - rest
    assert verdict(roster, A=". L E").costs["Minimum rest"] == 2
    assert verdict(roster, A="N").costs["Hours"] == night


def test_long_rest_reaches_over_days_off_and_into_history():
    rule = {"rule": "rest", "after": "N", "before": "day", "hours": 46}
    roster = ward(rule, history={"A": ["N"]})
    assert broken(roster, A=". L") == ["Minimum rest: person A, Tue 2 Mar: 31 h, needs 46 h"]
    assert broken(roster, A="N . . E") == []


def test_a_week_that_began_last_period():
    rule = {"rule": "workload", "per": "week", "min": 3, "max": 3}
    known = ward(rule, start="2027-03-03", days=6, history={"A": ["E", "E"]})
    assert broken(known, A="E") == []
    assert broken(known, A="E E") == ["Workload: person A, from Mon 1 Mar: 4, needs exactly 3"]
    assert broken(ward(rule, start="2027-03-03", days=6), A="E") == []
