import pytest

import wardplan as wp
from tests.support.clinics import at, bookings, clinic, slots
from tests.support.commands import answer, stop_below
from tests.support.wards import ward

METHODS = ["fifo", "fcfs", "fcrs", "least-increment", "hill-climb"]
QUEUE = {
    "workplaces": [{"id": "R", "offers": {"type": "r", "minutes": 1}}],
    "start": None,
    "step_minutes": 1,
    "objective": "completion",
    **{
        name: {"appointments": {"type": "r", "minutes": n}}
        for name, n in zip("ABC", (5, 3, 1), strict=True)
    },
}


@pytest.mark.parametrize("method", [*METHODS, "local-changes", "fc-cbj", "gira", "lns", "anneal"])
def test_a_users_rules_are_obeyed(method):
    @wp.rule("No echo before ten, and P1 before P2")
    def own(clinic):
        for visit in clinic.appointments(types="echo"):
            yield visit.booked.implies(visit.start >= clinic.minute("2027-03-01 10:00"))
        yield wp.Cumulative(clinic.intervals(clinic.appointments(types=["ct", "mri"])), capacity=1)

    free = wp.solve(wp.generate("clinic", patients=14), "fcfs")
    problem = wp.generate("clinic", patients=14, rules=own)
    assert not wp.check(problem, free).valid
    result = wp.solve(problem, method, time_limit=300, progress=stop_below(10))
    assert wp.check(problem, result).valid
    assert result.objective < 14


@pytest.mark.parametrize(
    ("method", "total"), [("fcfs", 5 + 8 + 9), ("least-increment", 1 + 4 + 9), ("hill-climb", 14)]
)
def test_total_completion_by_hand(method, total):
    result = wp.solve(clinic(**QUEUE), method)
    assert (result.status, result.objective) == ("feasible", total)


def test_fifo_serves_priority_first_and_fcfs_does_not():
    people = {
        "A": {"appointments": "ct", "due": at("08:30")},
        "B": {"appointments": "ct", "due": at("08:30"), "priority": 2},
    }
    assert slots(wp.solve(clinic(**people), "fifo")) == {"A ct": None, "B ct": "CT 08:00"}
    assert slots(wp.solve(clinic(**people), "fcfs")) == {"A ct": "CT 08:00", "B ct": None}


def test_fifo_displaces_only_a_lower_priority():
    new = {"id": "B", "appointments": "ct", "due": at("08:30")}
    for event, expected in ("arrival", ["CT 08:00", None]), ("emergency", ["CT 09:00", "CT 08:00"]):
        events = {"events": [{"event": event, **new}]}
        assert (
            list(
                slots(wp.repair(clinic(A="ct"), bookings("A ct CT 08:00"), events, "fifo")).values()
            )
            == expected
        )


def test_fcrs_follows_its_seed_and_does_worse_than_fcfs():
    problem = wp.generate("partial-plans", patients=40)
    a, again, b = (wp.solve(problem, "fcrs", seed=seed) for seed in (1, 1, 2))
    assert a.schedule == again.schedule != b.schedule
    assert (
        a.objective
        > wp.solve(problem, "fcfs").objective
        > wp.solve(problem, "least-increment").objective
    )


def test_a_rule_that_the_queue_cannot_meet_gives_no_schedule_and_no_false_proof():
    problem = clinic(A="ct", B={"appointments": "ct", "due": at("09:00")})
    problem.add(wp.rule("B is seen")(lambda c: c.accepted("B")))
    assert wp.solve(problem, "fcfs").status == "unknown"


def test_another_problem_is_refused_with_a_method_that_works():
    with pytest.raises(wp.MethodError, match="Use auto"):
        wp.solve(ward(), "fifo")


def test_the_simulation_by_hand(here):
    people = {
        "A": {"appointments": "ct", "arrives": at("07:00")},
        "B": {"appointments": "ct", "arrives": at("07:30"), "due": at("08:30")},
    }
    wp.save(
        clinic(
            {"rule": "waiting", "patients": "A", "name": "Soon", "weight": 1, "level": 3}, **people
        ),
        "c.yaml",
    )
    queue = answer("simulate", "c.yaml", "--method", "fifo")
    assert (queue["refused"], queue["size"], queue["utilisation"]) == (0.5, 1, 1)
    exact = answer("simulate", "c.yaml")
    assert (exact["refused"], exact["size"], exact["utilisation"]) == (0, 1.5, pytest.approx(2 / 3))


@pytest.mark.parametrize("method", ["fifo", "fcfs", "fcrs", "least-increment", "hill-climb"])
def test_a_required_patient_is_served_though_last_in_a_full_clinic(method):
    problem = clinic(A="ct", B="ct", C={"appointments": ["ct"], "required": True})
    assert slots(wp.solve(problem, method, time_limit=1))["C ct"]


@pytest.mark.parametrize("method", ["fifo", "auto"])
def test_a_late_arrival_keeps_their_booking_and_a_rule_may_name_them(method):
    slot = {"type": "ct", "booked": {"workplace": "CT", "start": "2027-03-01 09:30"}}
    problem = clinic(A="xray", B={"appointments": [slot], "arrives": "2027-03-01 08:30"})
    problem.add(wp.rule("B after nine")(lambda c: c.appointment("B", "ct").start >= 540))
    assert slots(wp.simulate(problem, method))["B ct"] == "CT 09:30"
