"""A sick call leaves the past alone, and is not worked back."""

import datetime as dt
from pathlib import Path

import openpyxl
import pytest

import wardplan as wp
from tests.support.clinics import clinic
from tests.support.commands import answer, run
from tests.support.wards import rows, ward

COVER = {"rule": "cover", "shifts": "E", "exactly": 1}
WEEK = {"A": "E . E . E . .", "B": ". E . E . E E"}


def sick(days, person="A"):
    return {"events": [{"event": "absence", "person": person, "days": days}]}


def changed_days(repair):
    return sorted({change.where["day"].day for change in repair.changes})


@pytest.mark.parametrize(
    "rule",
    [
        {"rule": "contract_hours"},
        {"rule": "hours", "min_hours": 24},
        {"rule": "workload", "min": 3},
        {"rule": "fair_share"},
        {"rule": "fair_share", "of": "hours", "tolerance": 0},
    ],
)
@pytest.mark.parametrize("days", ["wed..fri", "wed", "thu"])
def test_what_sickness_took_is_not_worked_back(rule, days, here):
    roster = ward(
        rule, staff=[{"id": "A", "hours_per_week": 24}, {"id": "B", "hours_per_week": 24}]
    )
    repair = wp.repair(roster, rows(roster, A="E . E . E", B=". E . E . E"), sick(days))
    assert [(x.before, x.after) for x in repair.changes] == [("E", "off")] * {
        "wed..fri": 2, "wed": 1, "thu": 0
    }[days]  # fmt: skip
    wp.save(repair.problem, "after.xlsx")
    assert wp.repair(wp.load("after.xlsx"), repair, sick(days)).changes == []


def test_a_lost_weekend_is_not_worked_back():
    roster = ward({"rule": "weekends", "min": 1, "max": 1}, days=14)
    repair = wp.repair(roster, rows(roster, A=". . . . . E"), sick("2027-03-06..2027-03-07"))
    assert changed_days(repair) == [6]


@pytest.mark.parametrize("method", ["auto", "cpsat", "lns", "fc-cbj"])
@pytest.mark.parametrize("change_cost", [None, 1])
def test_without_now_later_days_change_first(method, change_cost):
    # B must give up a shift to step in on Friday, and would rather it were an earlier one.
    wishes = {"rule": "request", "people": "B", "days": "sat..sun", "shifts": "E", "weight": 9}
    most = {"rule": "workload", "max": 4}
    roster = ward(COVER, most, wishes, staff="AB")
    how = {"change_cost": change_cost, "workers": 1, "time_limit": 5}
    repair = wp.repair(roster, rows(roster, **WEEK), sick("fri"), method, **how)
    assert (changed_days(repair)[0], repair.earlier) == (5, [])
    assert repair.objective == (4 if change_cost is None else 13)


def test_an_earlier_day_that_has_to_change_is_said_plainly(here):
    roster = ward(COVER, {"rule": "workload", "max": 4}, staff="AB")
    wp.save(roster, "ward.yaml")
    wp.save(roster, "week.json", rows(roster, **WEEK))
    Path("sick.csv").write_text("event,person,days\nabsence,A,2027-03-05..2027-03-07\n")
    command = "repair", "ward.yaml", "week.json", "--events", "sick.csv"
    assert [x["where"]["day"] <= "2027-03-04" for x in answer(*command)["earlier"]] == [True] * 2
    assert "without changing days before the first event" in run(*command).stdout
    assert answer(*command, "--now", "2027-03-05", code=1)["status"] == "infeasible"


def write_book(path, table):
    book = openpyxl.Workbook()
    book.active.title = "events"
    for line in table:
        book.active.append(line)
    book.save(path)


@pytest.mark.parametrize("name", ["e.yaml", "e.json", "e.csv", "e.xlsx", "now.csv", "now.xlsx"])
def test_now_is_heeded_with_every_format(name, here):
    roster = ward(COVER, staff="AB")
    wp.save(roster, "ward.yaml")
    wp.save(roster, "week.json", rows(roster, **WEEK))
    text = '{"wardplan": 1, "problem": "roster", "events": ' + str(sick("wed..fri")["events"]) + "}"
    for path in "e.yaml", "e.json":
        Path(path).write_text(text.replace("'", '"'))
    table = [["event", "person", "days", "now"], ["absence", "A", "wed..fri", "03/03/2027 18:00"]]
    Path("e.csv").write_text("\n".join(",".join(line[:3]) for line in table))
    Path("now.csv").write_text("\n".join(map(",".join, table)))
    write_book("e.xlsx", [line[:3] for line in table])
    write_book("now.xlsx", [table[0], [*table[1][:3], dt.datetime(2027, 3, 3, 18)]])
    flags = ["--date-order", "day-first"] + ["--now", "03/03/2027 18:00"] * ("now" not in name)
    changes = answer("repair", "ward.yaml", "week.json", "--events", name, *flags)["changes"]
    assert {x["where"]["day"] for x in changes} == {"2027-03-05"}


@pytest.mark.parametrize(("now", "says"), [("soon", "year first"), ("3", "not a time here")])
def test_a_bad_now_is_named(now, says):
    roster = ward(COVER, staff="AB")
    with pytest.raises(wp.InputError, match=f"now: .*{says}"):
        wp.repair(roster, rows(roster, **WEEK), sick("fri"), now=now)


def test_a_booking_is_not_moved_to_a_day_before_the_breakdown():
    scanner = {"id": "CT", "open": {"start": "08:00", "end": "08:30"}}
    scanner["offers"] = [{"type": "ct", "minutes": 30}]
    problem = clinic(A="ct", days=3, workplaces=[scanner])
    booked = [{"patient": "A", "appointment": "ct", "workplace": "CT", "start": "2027-03-02 08:00"}]
    down = {
        "event": "workplace_down",
        "workplace": "CT",
        "start": "2027-03-02",
        "end": "2027-03-02",
    }
    for method in "auto", "fifo":
        [row] = wp.repair(problem, booked, {"events": [down]}, method).schedule
        assert row.start == dt.datetime(2027, 3, 3, 8)
