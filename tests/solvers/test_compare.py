from dataclasses import replace

import pytest

import wardplan as wp
from tests.support.commands import answer, run
from tests.support.wards import rows, ward
from wardplan.solvers import compare

RULES = (
    {"rule": "cover", "shifts": "E", "min": 1, "weight": 10},
    {"rule": "request", "shifts": "L", "days": "mon", "weight": 1},
    {"rule": "run", "max": 2},
)


@pytest.fixture
def roster(here):
    roster = ward(*RULES, days=3)
    wp.save(roster, "ward.yaml")
    wp.save(roster, "by_hand.json", rows(roster, A="L E"))
    wp.save(roster, "too_long.json", rows(roster, A="E E E"))
    return roster


def test_methods_and_schedules_against_the_optimum(roster):
    schedules = "--schedule", "by_hand.json", "--schedule", "too_long.json"
    arguments = (
        "compare",
        "ward.yaml",
        "--methods",
        "lns,python-constraint",
        "--seeds",
        2,
        *schedules,
    )
    found = answer(*arguments, "--set", "effort=0.1")
    assert (found["reference"]["status"], found["reference"]["objective"]) == ("optimal", 11)
    *runs, by_hand, too_long = found["results"]
    assert [(r["method"], r["seed"], r["gap"], r["proven"]) for r in runs[1:3]] == [
        ("lns", 1, 0, True),
        ("python-constraint", 0, 0, True),
    ]
    assert (by_hand["gap"], by_hand["losses"]) == (pytest.approx(9 / 11), {"Cover": 10})
    assert (too_long["valid"], too_long["gap"], len(too_long["violations"])) == (False, None, 1)
    assert (found["summary"][0]["mean"], found["summary"][0]["spread"]) == (11, 0)
    assert "proved optimum, 11" in run(*arguments).stdout


def test_without_a_proof_the_gap_is_to_the_bound_and_says_so(roster, monkeypatch):
    def cut_short(*arguments, **settings):
        return replace(wp.solve(*arguments, **settings), status="feasible", bound=10)

    monkeypatch.setattr(compare, "solve", cut_short)
    [by_hand] = wp.compare(roster, schedules=["by_hand.json"]).results
    assert (by_hand.gap, by_hand.proven) == (1, False)
    assert "not proved" in run("compare", "ward.yaml", "--schedule", "by_hand.json").stdout


def test_gaps_and_losses_when_maximising():
    model = wp.Model()
    x = model.integer("x", 0, 10)
    model.maximize(x, name="Gain")
    [given] = wp.compare(model, schedules={"mine": {x: 8}}).results
    assert (given.gap, given.losses) == (0.2, {"Gain": 2})


def test_a_method_that_refuses_does_not_stop_the_others():
    model = wp.Model()
    model.minimize(wp.total(model.booleans("b", 400)))
    refused, ran = wp.compare(model, ["python-constraint", "cpsat"]).results
    assert "Use cpsat" in refused.error
    assert (refused.valid, ran.gap) == (False, 0)
