import pytest

import wardplan as wp
from tests.support.agents import crossing, states
from wardplan.models.blocks import Blocks

VARIANTS = [
    ("agc", 0.1, False), ("agc", 0.7, False), ("sm-agc", 0.1, False), ("sm-agc", 0.7, False),
    ("sm-agc", "inf", True), ("sm-agc", 0.1, True), ("sm-agc", 0.7, True),
]  # fmt: skip


@wp.rule("W1 and W2 together have at most one room on Monday")
def quiet_monday(plan):
    yield plan.room_days("W1", days="mon") + plan.room_days("W2", days="mon") <= 1


@pytest.mark.parametrize(("method", "level", "bounds"), VARIANTS)
@pytest.mark.parametrize("seed", range(3))
def test_every_state_keeps_the_rules_and_each_wards_bound(method, level, bounds, seed, monkeypatch):
    plan = wp.generate("blocks", seed=seed, wards=5, rooms=5, rules=[quiet_monday])
    seen, crossed = states(monkeypatch), crossing(monkeypatch)
    options = {"lambda": level, "bounds": bounds, "rounds": 80, "delay": seed % 2}
    result = wp.solve(plan, method, seed=seed, options=options)

    assert len(seen) > 1
    assert crossed <= {"Alloc", "Request", "Neg", *["Preferences"] * (method == "sm-agc")}
    assert all(wp.check(plan, values).valid for values in seen)
    for ward in plan.wards:
        base, *later = (plan.utility(ward).value(values) for values in seen)
        assert result.stats["baseline"][ward.id] == [base]
        assert level == "inf" or min(later) >= base - level * abs(base)
        first, *held = (plan.room_days(ward).value(values) for values in seen)
        assert not bounds or min(held) >= min(first, ward.min_days)
    if method == "sm-agc":
        utilities = [utility for _, _, utility in result.stats["trace"]]
        assert utilities == sorted(utilities)


@pytest.mark.parametrize(("method", "monday"), [("agc", "A"), ("sm-agc", "B")])
def test_only_plain_agc_asks_for_what_the_holder_values_more(method, monday, monkeypatch):
    wards = [{"id": "A", "value": 2}, {"id": "B", "value": 9}]
    plan = Blocks({"days": 1, "rooms": [{"id": "R"}], "wards": wards})
    seen = states(monkeypatch)
    wp.solve(plan, method, hint=[2], options={"lambda": 1, "rounds": 5})
    assert plan.schedule(seen[-1])[0].ward == monday


def test_a_free_room_is_taken_by_the_ward_that_gains_most():
    wards = [{"id": "A", "value": 2}, {"id": "B", "value": 9}]
    plan = Blocks({"days": 1, "rooms": [{"id": "R"}], "wards": wards})
    assert wp.solve(plan, "agc", hint=[0]).objective == 9


def test_rules_that_no_deal_can_keep_are_proved_so():
    rules = [{"rule": "room_days", "min": 2}]
    plan = Blocks({"days": 1, "rooms": [{"id": "R"}], "wards": [{"id": "A"}], "rules": rules})
    assert wp.solve(plan, "sm-agc").status == "infeasible"
