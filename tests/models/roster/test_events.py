"""Absences that are reported while a shift runs, or after their days are over."""

import pytest

import wardplan as wp
from tests.support.wards import rows, ward

NIGHTS = {"rule": "cover", "shifts": "N", "days": "wed..thu", "exactly": 1}
SMALL_HOURS = "2027-03-04 02:00"


def repaired(*days, now):
    """A works Wednesday and Thursday night, and is absent on each of `days`."""
    roster = ward(NIGHTS, staff="AB")
    events = [{"event": "absence", "person": "A", "days": x} for x in days]
    repair = wp.repair(roster, rows(roster, A=". . N N"), {"events": events}, "cpsat", now=now)
    return [(row.person, row.day.day) for row in repair.schedule]


@pytest.mark.parametrize(
    ("days", "nights"),
    [("wed..thu", [("B", 3), ("B", 4)]), ("wed", [("A", 4), ("B", 3)])],
)
def test_a_night_that_is_running_after_midnight_is_dropped(days, nights):
    assert repaired(days, now=SMALL_HOURS) == nights


def test_a_night_that_is_over_stays():
    assert repaired("wed..thu", now="2027-03-04 07:00") == [("A", 3), ("B", 4)]


def test_a_running_night_that_the_absence_leaves_out_gets_a_note():
    with pytest.warns(wp.InputWarning, match="A stays on the shift of Wed 3 Mar"):
        assert repaired("thu", now=SMALL_HOURS) == [("A", 3), ("B", 4)]


def test_a_double_that_is_half_worked_gets_a_note():
    roster = ward(double_shifts=[{"shifts": ["E", "N"]}])
    events = {"events": [{"event": "absence", "person": "A", "days": "wed"}]}
    with pytest.warns(wp.InputWarning, match=r"part of E\+N"):
        repair = wp.repair(roster, rows(roster, A=". . E+N"), events, "cpsat", now=SMALL_HOURS)
    assert repair.changes == []


def test_an_absence_that_is_over_is_a_note_if_other_events_remain():
    with pytest.warns(wp.InputWarning, match=r"events\[1\].days.*lie before `now`"):
        assert repaired("mon", "thu", now="2027-03-04 12:00") == [("A", 3), ("B", 4)]
    with pytest.raises(wp.InputError, match="lie before `now`"):
        repaired("mon", "tue", now="2027-03-04 12:00")


def test_a_later_now_in_the_problem_is_named():
    roster = ward(now="2027-03-05 09:00")
    events = {"events": [{"event": "absence", "person": "A", "days": "wed"}]}
    with pytest.raises(
        wp.InputError, match=r"stored in the problem is 2027-03-05 09:00.*later than"
    ):
        wp.repair(roster, [], events, now="2027-03-02 08:00")
