from itertools import product

import pytest

import wardplan as wp
from tests.support.agents import crossing
from wardplan.models.surgery import Surgery


@wp.rule("No more than three operations in all")
def few(theatres):
    yield wp.total(case.booked for case in theatres.cases()) <= 3


@wp.rule("Ada never works with Dr Fox")
def apart(theatres):
    for room in theatres.rooms.items:
        day = theatres.days[0]
        yield ~(theatres.works("Ada", day, room) & theatres.works("Dr Fox", day, room))


@pytest.fixture
def theatres(here):
    wp.example("surgery", ".")
    return wp.load("surgery.yaml")


@pytest.mark.parametrize(
    ("method", "change", "value"),
    list(product(["dsa", "qrdsa"], ["single", "explore", "anneal"], ["random", "best"])),
)
def test_each_variant_plans_a_valid_day(theatres, method, change, value, monkeypatch):
    letters = []
    crossed = crossing(monkeypatch, letters)
    options = {"change": change, "value": value, "rounds": 30}
    options |= {"nogoods": value == "best", "forward_checking": change != "single"}
    result = wp.solve(theatres, method, options=options)
    assert len(result.schedule) >= 4
    assert crossed == {"Schedule", "Response"}
    wards = {"General", "Ortho"}
    assert all((x.sender in wards) != (x.receiver in wards) for x in letters)
    assert result.stats["agents"] == 5


@pytest.mark.parametrize("method", ["dsa", "qrdsa"])
def test_users_rules_between_wards_and_between_services_hold(theatres, method):
    theatres.add(few)
    theatres.add(apart)
    result = wp.solve(theatres, method, options={"rounds": 40})
    assert len(result.schedule) == 3
    assert wp.check(theatres, result).valid


@pytest.mark.parametrize("method", ["dsa", "qrdsa"])
def test_two_wards_come_to_take_turns_with_one_machine(method):
    """The example of the paper's figure 3."""
    data = {
        "start": "2027-03-01",
        "step_minutes": 60,
        "open": {"start": "08:00", "end": "10:00"},
        "rooms": [{"id": "R1"}, {"id": "R2"}],
        "equipment": [{"id": "x-ray", "units": 1}],
        "types": [{"id": "A", "minutes": 60, "equipment": "x-ray"}],
        "requests": [
            {"id": f"P{n}", "ward": f"W{n}", "rooms": f"R{n}", "type": "A"} for n in (1, 2)
        ],
    }
    for seed in range(4):
        assert len(wp.solve(Surgery(data), method, seed=seed).schedule) == 2


def test_a_large_stability_factor_leaves_what_is_served_alone():
    theatres = wp.generate("surgery-day", wards=3, rooms=4, patients=40, types=20, staff=12)
    result = wp.solve(theatres, "qrdsa", options={"stability": 100, "rounds": 30})
    utilities = [utility for _, _, utility in result.stats["trace"]]
    assert utilities[-1] == max(utilities) > 0


def test_qrdsa_names_a_method_for_another_problem():
    with pytest.raises(wp.MethodError, match="use dsa"):
        wp.solve(wp.generate("blocks"), "qrdsa")
