from itertools import product
from random import Random

import pytest

import wardplan as wp
from wardplan.models.blocks import Blocks

ROOMS, DAYS, WARDS = ["R1", "R2"], ["mon", "tue", "wed"], ["A", "B"]


def random_plan(seed):
    random = Random(seed)
    wards = [
        {
            "id": name,
            "rooms": {room: random.randint(0, 5) for room in ROOMS},
            "days": {day: random.randint(0, 5) for day in DAYS},
            "min_days": (least := random.randint(0, 4)),
            "max_days": least + random.randint(0, 1),
            "shortfall_cost": random.randint(0, 9),
            "shortfall_cost_per_day": random.randint(0, 4),
            "max_parallel": random.randint(1, 2),
        }
        for name in WARDS
    ]
    rooms = [{"id": "R1", "wards": WARDS}, {"id": "R2", "wards": WARDS[: random.randint(1, 2)]}]
    objective = "worst_off" if seed % 2 else "total"
    return {
        "start": "2027-03-01",
        "days": 3,
        "rooms": rooms,
        "wards": wards,
        "objective": objective,
    }


def best_by_hand(plan):
    def utility(ward, held):
        worths = sorted((1 + ward["rooms"][r] + ward["days"][d] for r, d in held), reverse=True)
        short = max(0, ward["min_days"] - len(held))
        fine = ward["shortfall_cost"] * bool(short) + ward["shortfall_cost_per_day"] * short
        return sum(worths[: ward["max_days"]]) - fine

    cells = [(room["id"], day) for room in plan["rooms"] for day in DAYS]
    for holders in product(*([None, *room["wards"]] for room in plan["rooms"] for _ in DAYS)):
        held = [(w, [c for c, h in zip(cells, holders, strict=True) if h == w["id"]])
                for w in plan["wards"]]  # fmt: skip
        busiest = [max(sum(d == day for _, d in own) for day in DAYS) for _, own in held]
        if all(n <= w["max_parallel"] for n, w in zip(busiest, plan["wards"], strict=True)):
            yield (sum if plan["objective"] == "total" else min)(utility(*x) for x in held)


@pytest.mark.parametrize("method", ["auto", "python-constraint", "minizinc"])
def test_the_optimum_is_that_of_brute_force(method, request):
    if method == "minizinc":
        request.getfixturevalue("minizinc")
    for plan in map(random_plan, range(4)):
        result = wp.solve(Blocks(plan), method)
        assert (result.status, result.objective) == ("optimal", max(best_by_hand(plan)))


def test_a_room_given_twice_or_to_the_wrong_ward_is_named():
    plan = Blocks(
        {"days": 1, "rooms": [{"id": "R", "wards": "A"}], "wards": [{"id": "A"}, {"id": "B"}]}
    )
    rows = [{"room": "R", "day": 0, "ward": ward} for ward in "BA"]
    broken = {violation.rule for violation in wp.check(plan, rows).violations}
    assert broken == {"Suitable rooms", "One ward to a room"}


def test_a_lost_room_is_made_up_for_only_below_the_wards_minimum():
    wards = [{"id": "A", "min_days": 2}, {"id": "B", "min_days": 1}]
    plan = Blocks({"days": 2, "rooms": [{"id": "R1"}, {"id": "R2"}], "wards": wards})
    rows = [{"room": r, "day": d, "ward": w} for r, w in [("R1", "A"), ("R2", "B")] for d in (0, 1)]
    lost = {"now": 1, "events": [{"event": "room_lost", "room": "R1", "days": "1"}]}
    changes = wp.repair(plan, rows, lost).changes
    assert [(c.where["room"], c.after) for c in changes] == [("R1", "nobody"), ("R2", "A")]
