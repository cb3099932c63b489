import csv
import math
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.clinics import MORNING, at, bookings, broken_rules, clinic, slots
from tests.support.commands import answer, run
from tests.support.random_models import assert_exact
from wardplan.models.appointments import completion_bound, theil_index

TWO = {"A": "ct xray", "B": "xray"}
FINE = "A ct CT 08:00", "A xray XR 08:30", "B xray CT 08:30"
ORDERED = {"appointments": ["ct", {"type": "xray", "after": "ct", "gap_minutes": 30}]}
UNIT = {"id": "u", "workplaces": ["CT", "XR"]}


@pytest.mark.parametrize(
    ("fields", "rows", "rule"),
    [
        ({"A": "xray"}, ["A xray XR 09:30"], "Opening hours"),
        ({"A": "ct", "B": "ct"}, ["A ct CT 08:00", "B ct CT 08:30"], "Change time"),
        ({"A": "xray", "B": "xray"}, ["A xray XR 08:00", "B xray XR 08:30"],
         "One patient at a time"),
        ({"A": "ct xray"}, ["A ct CT 08:30", "A xray XR 08:00"], "One place at a time"),
        ({"A": "ct xray"}, ["A ct CT 08:30"], "All of a patient's appointments or none"),
        ({"A": ORDERED}, FINE[:2], "Order of appointments"),
        ({"A": {"appointments": "xray", "due": at("08:45")}}, ["A xray XR 08:00"], "Due date"),
        ({"A": {"appointments": "ct", "arrives": at("08:10")}}, FINE[:1], "Patient's availability"),
        ({"A": {"appointments": "xray", "available": {"start": "08:00", "end": "08:30"}}},
         ["A xray XR 08:00"], "Patient's availability"),
        ({"A": {"appointments": "ct", "required": True}}, [], "Required patients"),
        ({**TWO, "units": [{**UNIT, "staff": 1}]}, FINE, "Staff of u"),
        ({**TWO, "units": [{**UNIT, "daily_caps": {"xray": 1}}]}, FINE, "Daily cap of u"),
        ({"A": "ct", "pins": bookings("A ct CT 09:00")}, FINE[:1], "Pinned"),
        ({"A": "ct"}, ["A ct XR 08:00"], "A proper slot"),
        ({"A": "ct"}, ["A ct CT 08:10"], "A proper slot"),
        ({"A": "ct"}, ["A ct CT 08:00", "A ct CT 09:00"], "A proper slot"),
    ],
)  # fmt: skip
def test_each_built_in_rule_is_named_when_it_is_broken(fields, rows, rule):
    assert broken_rules(clinic(**fields), *rows) == [rule]


CATALOGUE = [
    ({"rule": "no_overlap", "types": "xray"}, 30),
    ({"rule": "no_overlap", "workplaces": "CT", "gap_minutes": 10}, 10),
    ({"rule": "capacity", "max": 1}, 30),
    ({"rule": "daily_cap", "workplaces": "CT", "max": 1}, 1),
    ({"rule": "precedence", "types": "xray", "then": "ct"}, 90),
    ({"rule": "times", "patients": "B", "within": {"start": "09:00", "end": "10:00"}}, 1),
    ({"rule": "waiting", "patients": "A", "max_minutes": 8 * 60}, 30),
    ({"rule": "same_day"}, 0),
]


@pytest.mark.parametrize(("rule", "amount"), CATALOGUE)
def test_catalogue_rules_scored_by_hand_and_solved_as_brute_force_does(rule, amount):
    soft = {**rule, "name": "R", "weight": 2}
    assert wp.check(clinic(soft, **TWO), bookings(*FINE)).costs["R"] == 2 * amount
    assert bool(broken_rules(clinic(rule, **TWO), *FINE)) == bool(amount)
    offers = [{"type": "ct", "minutes": 360}, {"type": "xray", "minutes": 500}]
    places = [{"id": "CT", "offers": offers}, {"id": "XR", "offers": offers[1:]}]
    for strength in rule, soft:
        problem = clinic(strength, workplaces=places, step_minutes=360, **TWO)
        assert_exact(problem.model, wp.solve(problem, "cpsat"))


def test_same_day():
    problem = clinic({"rule": "same_day"}, days=2, A="ct xray")
    assert broken_rules(problem, "A ct CT 08:00", "A xray XR 2027-03-02 08:00") == ["Same day"]


def test_the_objectives_in_order():
    booked = {"type": "ct", "booked": {"workplace": "CT", "start": at("08:30")}}
    people = {"A": {"appointments": [booked]}, "B": {"appointments": "ct", "due": at("08:30")}}
    result = wp.solve(clinic(**people))
    assert list(result.costs.items()) == [
        ("Refused patients", 0),
        ("Idle minutes", 30),
        ("Moved appointments", 1),
    ]
    assert slots(result) == {"A ct": "CT 09:00", "B ct": "CT 08:00"}
    assert wp.solve(clinic(objective="completion", **TWO)).objective == 8 * 60 + 30 + 9 * 60 + 30
    assert wp.solve(clinic(objective="makespan", **TWO)).objective == 9 * 60


def test_a_refused_patient_is_listed_with_the_reason():
    late = {"appointments": "ct", "available": {"start": "14:00", "end": "15:00"}}
    first = {"appointments": "ct", "priority": 5, "due": at("08:30")}
    early = {"appointments": "ct", "due": at("08:30")}
    problem = clinic(A=first, B=early, C=late, D={"appointments": "ct", "due": at("09:00")})
    assert [row.reason for row in wp.solve(problem).schedule] == [
        None,
        "every slot for ct that suits the patient is taken",
        "no time for ct suits: Patient's availability",
        "free slots for ct are barred by: Change time",
    ]


def test_the_repeated_hour_of_a_clock_change_survives_a_file(here):
    place = {
        "id": "CT",
        "offers": {"type": "ct", "minutes": 60},
        "open": {"start": "00:00", "end": "03:00"},
    }
    people = dict.fromkeys("ABCDE", "ct")
    problem = clinic(workplaces=[place], start="2027-10-31", timezone="Europe/London", **people)
    result = wp.solve(problem)
    wp.save(problem, "s.json", result)
    assert (result.objective, wp.check(problem, "s.json").valid) == (1, True)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"A": "mri"}, "patients[1].appointments[1].type: there is no workplace that offers 'mri'"),
        ({"A": "ct ct"}, "the id 'ct' is used twice"),
        ({"A": {"appointments": {"type": "ct", "after": "ct"}}}, "is a circle"),
        ({"A": {"appointments": "ct", "due": "90"}}, "patients[1].due: 90 is not a time here"),
        ({"A": {"appointments": "ct", "available": {**MORNING, "days": "mun"}}}, "Did you mean"),
        ({"A": "ct", "pins": bookings("A ct CT 08:05")}, "pins[1]: A's ct: is off the 30-minute"),
    ],
)
def test_bad_data(fields, message):
    with pytest.raises(wp.InputError) as caught:
        clinic(**fields)
    assert message in str(caught.value)


@pytest.mark.parametrize("preset", ["clinic", "partial-plans"])
@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_presets_survive_a_file(here, preset, suffix):
    settings = {"preload": 0.9, "arrivals": 2} if preset == "clinic" else {"skew": "step"}
    problem = wp.generate(preset, patients=12, **settings)
    wp.save(problem, f"p.{suffix}")
    assert wp.load(f"p.{suffix}").data == problem.data
    answer("solve", f"p.{suffix}", "--method", "fcfs", "--out", f"s.{suffix}")
    assert answer("check", f"p.{suffix}", f"s.{suffix}")["valid"]


def test_fifo_refuses_about_a_third_of_the_clinic_preset():
    refused = [wp.solve(wp.generate("clinic", seed=seed), "fifo").objective for seed in range(3)]
    assert 0.27 < sum(refused) / 450 < 0.4


def test_theil_index_and_lower_bound():
    places = [{"id": name, "offers": {"type": name, "minutes": 1}} for name in "xy"]
    data = {"workplaces": places, "start": None, "step_minutes": 1, "objective": "completion"}
    assert theil_index(clinic(A="x", B="y", **data)) == 0
    assert theil_index(clinic(A="x", B="x", **data)) == pytest.approx(math.log(2))
    assert completion_bound(clinic(A="x y", B="x", C="x", D="y", **data)) == (1 + 2 + 3) + 1
    small = wp.generate("partial-plans", patients=6, resources=3, activities=1.5, scheme="small")
    assert completion_bound(small) <= wp.solve(small).objective


def test_open_shop_is_recognised_by_content(here):
    Path("shop").write_text("2 2\n3 2\n1 4\n")
    assert answer("solve", "shop")["objective"] == 6
    Path("shop").write_text("2 2\n3 2\n1 4 5\n")
    assert "shop, line 3: this row has 3 numbers" in run("solve", "shop").stderr


def test_taillard_4x4_makespans(public_data):
    with (public_data / "openshop/best_known.csv").open() as file:
        known = {row["instance"]: int(row["published_bks"]) for row in csv.DictReader(file)}
    for name in (name for name in known if "4x4" in name):
        result = wp.solve(wp.load(public_data / f"openshop/{name}.txt"))
        assert (result.status, result.objective) == ("optimal", known[name])


def test_a_pinned_appointment_needs_what_comes_before_it():
    plan = {"appointments": ["xray", {"type": "ct", "after": "xray"}]}
    assert wp.solve(clinic(A=plan, pins=bookings("A ct CT 08:00"))).status == "infeasible"
