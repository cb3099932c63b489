from itertools import product
from pathlib import Path
from random import Random

import pytest

import wardplan as wp
from tests.support.commands import answer, run
from tests.support.hospitals import hospital, ward
from wardplan.api import read
from wardplan.models.transport.tariff import Tariff


def trips(vehicles):
    """Everyone of ward W works the one shift; the text has each one's vehicle, or - for none."""
    return [
        {
            "ward": "W",
            "person": f"N{i}",
            "day": 0,
            "shift": "L",
            "pick_up": int(x) if x != "-" else None,
        }
        for i, x in enumerate(vehicles)
    ]


def one_shift(towns, **fields):
    return hospital(ward("W", towns, days=1, cover=len(towns)), **fields)


def test_the_papers_fare_example_gives_250():
    problem = one_shift("aaabbbccdd")
    assert wp.check(problem, trips("1" * 10)).costs["Fares"] == 250
    assert wp.solve(problem, "cpsat").objective == 250


@pytest.mark.parametrize(
    ("towns", "vehicles", "message"),
    [
        ("aab", "11-", "vehicle 1: 2, needs 3 to 11"),
        ("a" * 12, "1" * 12, "vehicle 1: 12, needs 3 to 11"),
        (
            "abcd",
            "1111",
            "Stops: line X, day 0, shift L, run pick-up, vehicle 1: 4, needs at most 3",
        ),
    ],
)
def test_a_vehicle_keeps_its_limits(towns, vehicles, message):
    [violation] = wp.check(one_shift(towns, line={"max_towns": 3}), trips(vehicles)).violations
    assert violation.message.endswith(message)


def test_the_cheapest_type_that_fits_is_hired_and_a_lost_seat_costs():
    types = [{"id": "taxi", "max_passengers": 4}, {"id": "bus", "extra_fare": 60}]
    problem = one_shift("a" * 9, vehicles=types, given_up_seat=70)
    assert wp.check(problem, trips("11111222-")).costs == {"Fares": 360, "Given-up seats": 70}
    lists = problem.lists(problem.assignment(wp.solve(problem, "cpsat").schedule)[0])["vehicles"]
    assert [(x["type"], len(x["passengers"])) for x in lists] == [("bus", 9)]


def cheapest_by_hand(riders, line, types, given_up):
    """Every way to put each rider in one of the vehicles or in none."""

    def fare(towns):
        extras = [
            x["extra_fare"]
            for x in types
            if x["min_passengers"] <= len(towns) <= x["max_passengers"]
        ]
        if not towns:
            return 0
        if not extras or len(set(towns)) > line["max_towns"]:
            return float("inf")
        return line["base_fare"] + min(extras) + line["town_fare"] * max(0, len(set(towns)) - 2)

    numbers = range(1, line["max_vehicles"] + 1)
    return min(
        given_up * choice.count(0)
        + sum(fare([t for t, x in zip(riders, choice, strict=True) if x == n]) for n in numbers)
        for choice in product([0, *numbers], repeat=len(riders))
    )


def random_service(random):
    line = {"base_fare": random.randint(5, 20), "town_fare": random.randint(0, 9)}
    line |= {"max_towns": random.randint(1, 4), "max_vehicles": random.randint(1, 3)}
    types = [
        {
            "id": f"T{i}",
            "min_passengers": (low := random.randint(1, 4)),
            "max_passengers": low + random.randint(0, 2),
            "extra_fare": random.randint(0, 9),
        }
        for i in range(random.randint(1, 2))
    ]
    return line, types, random.randint(3, 15)


@pytest.mark.parametrize("seed", range(40))
def test_the_model_and_the_tariff_seat_people_as_brute_force_does(seed):
    random = Random(seed)
    line, types, given_up = random_service(random)
    towns = random.choices("abcd", k=random.randint(2, 6))
    problem = one_shift(towns, line=line, vehicles=types, given_up_seat=given_up)
    best = cheapest_by_hand(towns, line, types, given_up)
    assert Tariff.of(problem.data, problem.data.lines[0]).cost([*map(towns.count, "abcd")]) == best
    assert wp.solve(problem, "cpsat", workers=1).objective == best
    assert wp.solve(problem, "wards-alone").objective == best


@pytest.mark.parametrize("seed", range(6))
def test_auto_weighs_rosters_against_fares_as_brute_force_does(seed):
    random = Random(seed)
    line, types, given_up = random_service(random)
    homes = {name: random.choices("abc", k=3) for name in "VW"}
    dislikes = {(name, i): random.randint(0, 6) for name in homes for i in range(3)}
    wards = [
        ward(
            name,
            towns,
            days=1,
            cover=2,
            rules=[
                {"rule": "unavailable", "people": f"N{i}", "weight": dislikes[name, i]}
                for i in range(3)
            ],
        )
        for name, towns in homes.items()
    ]
    problem = hospital(
        *wards, line=line, vehicles=types, given_up_seat=given_up, quality_weight=1.5
    )
    totals = []
    for off in product(range(3), repeat=2):
        working = [
            (name, i) for name, x in zip(homes, off, strict=True) for i in range(3) if i != x
        ]
        fares = cheapest_by_hand([homes[name][i] for name, i in working], line, types, given_up)
        totals.append(fares + 1.5 * sum(map(dislikes.get, working)))
    result = wp.solve(problem, workers=1)
    assert (result.status, result.objective) == ("optimal", min(totals))


def test_the_catalogue_limits_vehicles_and_guarantees_seats():
    rules = [
        {"rule": "most_vehicles", "max": 1},
        {"rule": "seat_guarantee", "ward": "W", "people": "N12"},
    ]
    result = wp.solve(one_shift("a" * 12 + "b", rules=rules), "cpsat")
    assert [row.pick_up is None for row in result.schedule].count(True) == 2
    assert result.schedule[12].pick_up


@pytest.fixture
def example(here):
    wp.example("transport", ".")
    return "transport.yaml"


def test_the_example_is_solved_checked_and_repaired(example):
    shown = run(
        "solve", example, "--method", "wards-alone", "--rules", "rules.py", "--out", "a.json"
    )
    assert all(
        text in shown.stdout for text in ("Elm Ward", "Oak Ward", "Vehicles", "pick-up", "Oak/")
    )
    assert '"passengers"' in Path("a.json").read_text()
    assert answer("check", example, "a.json", "--rules", "rules.py")["valid"]
    mended = answer(
        "repair",
        example,
        "a.json",
        "--events",
        "events.yaml",
        "--out",
        "b.json",
        "--out-problem",
        "b.yaml",
    )
    assert all(change["where"]["day"] >= "2027-03-03" for change in mended["changes"])
    problem = wp.load("b.yaml")
    assert wp.check(problem, "b.json").valid
    values = read(problem, "b.json")[0]
    assert not any(problem.ward("Oak").works("Lou", day).value(values) for day in (2, 3))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("oak.yaml", "town: Brook}", "town: Brok}", "Did you mean 'Brook'"),
        ("oak.yaml", "shifts: N, exactly", "shifts: Q, exactly", "oak.yaml, line 23"),
        ("oak.yaml", "days: 7", "days: 8", "Oak has another period"),
        ("transport.yaml", "[L, N]", "[L, X]", "there is no shift 'X'"),
        ("transport.yaml", "oak.yaml", "transport.yaml", "is not a roster problem"),
        ("transport.yaml", "[Dune,", "[Cray,", "Cray is listed twice"),
    ],
)
def test_bad_input_is_named(example, file, old, new, message):
    Path(file).write_text(Path(file).read_text().replace(old, new))
    assert message in " ".join(answer("solve", example, code=2)["errors"])
