import random
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.clinics import at, bookings, clinic, slots
from tests.support.commands import answer, run
from tests.support.wards import rows, ward

COVER = {"rule": "cover", "shifts": "E", "exactly": 1}
WEEK = {"A": "E E E", "B": ". . . E E", "C": ". . . . . E E"}


def mend(roster, *events, method="auto", now=None, week=WEEK, **how):
    return wp.repair(roster, rows(roster, **week), {"now": now, "events": events}, method, **how)


def absent(person, days):
    return {"event": "absence", "person": person, "days": days}


def moved(repair):
    return [(change.what, change.before, change.after) for change in repair.changes]


@pytest.mark.parametrize("method", ["auto", "cpsat", "local-changes", "fc-cbj", "gira", "lns"])
def test_an_absence_is_covered_by_the_one_whom_a_users_rule_allows(method):
    roster = ward(COVER, staff="ABC")
    roster.add(wp.rule("B never on Tuesday")(lambda r: r.off("B", 1)))
    assert moved(mend(roster, absent("A", "tue"), method=method)) == [
        ("person A, Tue 2 Mar", "E", "off"),
        ("person C, Tue 2 Mar", "off", "E"),
    ]


def test_least_change_widens_to_the_minimum_that_the_whole_model_gives():
    for seed in range(3):
        roster = wp.generate("ward", staff=12, seed=seed)
        before = wp.solve(roster)
        sick = random.Random(seed).sample(before.schedule, 2)
        events = {"events": [absent(row.person, row.day) for row in sick]}
        exact, whole = (wp.repair(roster, before, events, method) for method in ("auto", "cpsat"))
        assert (exact.stats["least_change_proved"], exact.objective) == (True, whole.objective)


def test_the_past_and_pins_stay():
    rules = (
        COVER,
        {"rule": "workload", "people": "B", "max": 2},
        {"rule": "workload", "people": "C", "max": 2},
    )
    sick = absent("A", "wed")
    pins = [{"person": "B", "day": f"2027-03-0{d}", "shift": "E"} for d in (4, 5)]
    roster = ward(*rules, staff="ABC", pins=pins)
    repair = mend(roster, sick, now="2027-03-03 06:00")
    assert ("person C, Wed 3 Mar", "off", "E") in moved(repair)
    assert repair.moves == 4
    assert mend(roster, sick, now="2027-03-03 18:00").changes == []
    with pytest.raises(wp.InputError, match="lie before `now`"):
        mend(roster, sick, now="2027-03-04")


def test_an_absence_is_not_held_against_the_absent():
    rules = {"rule": "run", "min": 3}, {"rule": "workload", "people": "A", "min": 3}
    repair = mend(ward(*rules), absent("A", "wed..sun"), now="2027-03-03", week={"A": ". E E E"})
    assert repair.moves == 2


def test_changed_cover_and_a_new_person():
    more = {"event": "cover", "days": "sun", "shifts": "E", "min": 2}
    roster = ward(COVER, {"rule": "unavailable", "people": ["A", "B"], "days": "sun"}, staff="ABC")
    assert mend(roster, more).status == "infeasible"
    repair = mend(roster, more, {"event": "new_person", "id": "D"}, now="2027-03-05")
    assert (moved(repair), repair.objective) == ([("person D, Sun 7 Mar", None, "E")], 0)


def test_a_change_cost_weighs_changes_against_soft_rules():
    roster = ward({**COVER, "weight": 10}, staff="ABC")
    assert mend(roster, absent("A", "tue")).levels == [1, 10]
    assert mend(roster, absent("A", "tue"), change_cost=3).levels == [6]


DAY = "A ct CT 08:00", "B xray CT 08:30", "C ct CT 09:00"
PEOPLE = {"A": "ct", "B": "xray", "C": "ct"}


@pytest.mark.parametrize("method", ["auto", "local-changes"])
@pytest.mark.parametrize(
    ("event", "expected"),
    [
        ({"event": "cancellation", "patient": "B"}, {"C ct": "CT 09:00"}),
        ({"event": "overrun", "patient": "A", "appointment": "ct", "extra_minutes": 20},
         {"C ct": "CT 09:30"}),
        ({"event": "workplace_down", "workplace": "CT"}, {"C ct": None}),
        ({"event": "arrival", "id": "D", "appointments": "ct"}, {"C ct": "CT 09:00", "D ct": None}),
        ({"event": "emergency", "id": "D", "appointments": "ct", "within_minutes": 90},
         {"C ct": None, "D ct": "CT 09:00"}),
    ],
)  # fmt: skip
def test_clinic_events(event, expected, method):
    events = {"now": at("08:10"), "events": [event]}
    found = slots(wp.repair(clinic(**PEOPLE), bookings(*DAY), events, method))
    assert {"A ct": "CT 08:00", **expected}.items() <= found.items()


def test_a_freed_slot_goes_to_the_waiting_list_only_if_there_is_one():
    problem, events = clinic(**PEOPLE, D="ct"), [{"event": "cancellation", "patient": "C"}]
    assert wp.repair(problem, bookings(*DAY), {"events": events}).objective == 1
    assert (
        wp.repair(problem, bookings(*DAY), {"events": events, "waiting_list": True}).objective == 0
    )


def test_repairs_chain_from_the_command_line(here):
    roster = ward(COVER, staff="ABC")
    wp.save(roster, "0.yaml")
    wp.save(roster, "0.json", rows(roster, **WEEK))
    head = "wardplan: 1\nproblem: roster\nevents:\n"
    for turn, person in enumerate("AB"):
        Path("e.yaml").write_text(f"{head}- {{event: absence, person: {person}, days: tue}}\n")
        outputs = "--out", f"{turn + 1}.json", "--out-problem", f"{turn + 1}.yaml"
        found = answer("repair", f"{turn}.yaml", f"{turn}.json", "--events", "e.yaml", *outputs)
        assert all(change.keys() >= {"what", "before", "after"} for change in found["changes"])
    assert answer("check", "2.yaml", "2.json")["valid"]

    Path("e.yaml").write_text(f"{head}- {{event: absence, person: C, days: tue}}\n")
    old = Path("2.json").read_text()
    failed = run("repair", "2.yaml", "2.json", "--events", "e.yaml", "--out", "2.json")
    assert (failed.exit_code, Path("2.json").read_text()) == (1, old)
    assert "Absence: person C" in failed.stdout

    Path("e.yaml").write_text(f"{head}- {{event: absence, person: Z, days: tue}}\n")
    assert (
        "e.yaml, line 4: events[1].person"
        in run("repair", "0.yaml", "0.json", "--events", "e.yaml").stderr
    )


def test_only_someones_leaving_opens_a_shift_that_has_begun():
    roster, now = ward({"rule": "cover", "shifts": "E", "min": 1}, staff="ABC"), "2027-03-01 08:00"
    assert mend(roster, absent("A", "mon"), now=now).moves == 2
    more = {"event": "cover", "days": "mon..tue", "shifts": "E", "min": 2}
    assert mend(roster, more, now=now).status == "infeasible"
    assert [c.where["day"].day for c in mend(roster, more, now="2027-03-01 18:00").changes] == [2]


def test_a_rosters_next_repair_keeps_the_past_too():
    first = mend(ward(COVER, staff="ABC"), absent("B", "thu"), now="2027-03-03")
    second = wp.repair(first.problem, first, {"events": [absent("A", "mon..wed")]})
    assert {change.where["day"].day for change in second.changes} == {3}


def test_cover_may_name_the_tag_of_a_new_person():
    joins = {"event": "new_person", "id": "D", "tags": "bank"}
    needed = {"event": "cover", "days": "sun", "shifts": "L", "people": "bank", "min": 1}
    assert moved(mend(ward(COVER, staff="ABC"), joins, needed)) == [
        ("person D, Sun 7 Mar", None, "L")
    ]


def test_what_was_put_straight_into_a_problems_model_is_not_silently_lost():
    roster = ward(COVER, staff="ABC")
    roster.model.add("Quietly", roster.off("B", 1))
    assert ("person C, Tue 2 Mar", "off", "E") in moved(mend(roster, absent("A", "tue")))
    roster.model.add("Quietly", roster.off("C", 1))
    assert mend(roster, absent("A", "tue")).status == "infeasible"


CHILDREN = {"rule": "times", "patients": "child", "within": {"start": "08:00", "end": "09:00"}}
CHILD = {"appointments": ["ct"], "tags": "child"}


def test_rules_outlive_the_patients_that_they_name():
    problem = clinic(CHILDREN, A=CHILD, B="xray")
    problem.add(wp.rule("A after eight")(lambda c: c.appointment("A", "ct").start >= 480))
    gone = {"events": [{"event": "cancellation", "patient": "A"}]}
    first = wp.repair(problem, bookings("A ct CT 08:00", "B xray XR 08:00"), gone)
    assert slots(first) == {"B xray": "XR 08:00"}
    late = {"now": at("09:00"), "events": [{"event": "arrival", "id": "C", **CHILD}]}
    assert moved(wp.repair(first.problem, first, late)) == [
        ("patient C, appointment ct", None, "refused")
    ]


def test_an_overrun_is_a_fact_and_delays_what_was_to_have_begun():
    problem = clinic(CHILDREN, A=CHILD, B="xray")
    over = {"event": "overrun", "patient": "A", "appointment": "ct", "extra_minutes": 20}
    before = bookings("A ct CT 08:30", "B xray CT 09:00")
    repair = wp.repair(problem, before, {"now": at("09:05"), "events": [over]})
    assert slots(repair) == {"A ct": "CT 08:30", "B xray": "CT 09:30"}


def test_an_emergency_needs_a_time():
    with pytest.raises(wp.InputError, match="Give `now`"):
        wp.repair(clinic(A="ct"), [], {"events": [{"event": "emergency", "id": "E", **CHILD}]})
