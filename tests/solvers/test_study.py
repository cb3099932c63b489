from pathlib import Path

import pytest

import wardplan as wp
from tests.support.commands import answer


def knapsack(weights, room):
    model = wp.Model()
    take = model.booleans("take", len(weights))
    load = wp.total(w * x for w, x in zip(weights, take, strict=True))
    model.add("Room", load <= room)
    model.maximize(load)
    return model


def first_only(model):
    return [1] + [0] * (len(model.variables) - 1)


def test_gaps_optima_and_the_smallest_shortfall():
    instances = {
        "long": knapsack([2, 4, 4], 8),
        "easy": knapsack([5], 5),
        "short": knapsack([3, 4], 4),
    }
    study = wp.compare(instances, [first_only, "cpsat"], workers=1)
    mine, exact = study.summary
    assert (mine["gap"], mine["worst_gap"], mine["optimal"]) == pytest.approx((1 / 3, 0.75, 1 / 3))
    assert (exact["gap"], exact["optimal"], study.proven) == (0, 1, 3)
    assert {k: x.instance.name for k, x in study.shortfalls.items()} == {"first_only": "short"}


def test_a_comparison_has_the_json_fields_as_attributes():
    comparison = wp.compare(knapsack([3, 4], 4), first_only, workers=1)
    whole = comparison.to_json()
    assert [key for key in whole if not hasattr(comparison, key)] == []
    assert [key for key in whole["results"][0] if not hasattr(comparison.results[0], key)] == []
    assert (comparison.results[0].objective, comparison.results[0].gap) == (3, 0.25)


def test_a_preset_gives_a_plot_and_an_instance_that_shows_the_shortfall_again(here):
    flags = "--set", "patients=4,3", "--set", "resources=3", "--set", "activities=2", "--seeds", 2
    found = answer("compare", "--preset", "partial-plans", "--methods", "fcrs,cpsat", *flags)
    assert [row["runs"] for row in found["summary"]] == [4, 4]
    [(method, short)] = found["shortfalls"].items()
    assert (method, short["gap"] > 0) == ("fcrs", True)
    assert (
        answer("compare", short["file"], "--methods", "fcrs")["results"][0]["gap"] == short["gap"]
    )
    assert Path("comparison/gaps.html").read_text().count("<circle") == 8
