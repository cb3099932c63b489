"""Admissions, against the competition's published solutions and a scorer written from its rules."""

import csv
import json
from collections import Counter
from itertools import product
from pathlib import Path
from random import Random

import pytest

import wardplan as wp
from tests.support.commands import answer, stop_below
from wardplan.models.admissions import Admissions, DailyAdmissions, MostRooms, Placement
from wardplan.solvers.anneal.annealer import Annealer
from wardplan.solvers.compiled import jit
from wardplan.solvers.cpsat.method import cpsat
from wardplan.solvers.search import Search
from wardplan.solvers.staged import bound_by_first_stage

SHIFTS = ["early", "late", "night"]
WEIGHTS = {
    "room_mixed_age": 5,
    "room_nurse_skill": 3,
    "continuity_of_care": 1,
    "nurse_eccessive_workload": 2,
    "open_operating_theater": 20,
    "surgeon_transfer": 7,
    "patient_delay": 10,
    "unscheduled_optional": 150,
}


def instance(seed, patients=5, days=3):
    """A file of the competition's, made up."""
    random = Random(seed)

    def person(name):
        length = random.randint(1, days)
        return {
            "id": name,
            "gender": random.choice("AB"),
            "age_group": random.choice(["young", "adult", "old"]),
            "length_of_stay": length,
            "workload_produced": random.choices(range(5), k=3 * length),
            "skill_level_required": random.choices(range(3), k=3 * length),
        }

    def patient(number):
        return person(f"p{number}") | {
            "mandatory": number == 0,
            "surgery_release_day": random.randrange(days - 1),
            **({"surgery_due_day": days - 1} if number == 0 else {}),
            "surgery_duration": random.choice([60, 120]),
            "surgeon_id": random.choice(["s0", "s1"]),
            "incompatible_room_ids": random.choice([None, [], ["r0"]]),
        }

    def minutes():
        return [*random.choices([0, 120, 240], k=days - 1), 240]

    def duties(number):
        on = [day for day in range(days) if number < 3 or random.random() < 0.7]
        return [{"day": day, "shift": SHIFTS[number % 3], "max_load": 4} for day in on]

    return {
        "days": days,
        "skill_levels": 3,
        "shift_types": SHIFTS,
        "age_groups": ["young", "adult", "old"],
        "weights": WEIGHTS,
        "occupants": [person("a0") | {"room_id": "r0"}],
        "patients": [patient(number) for number in range(patients)],
        "surgeons": [{"id": x, "max_surgery_time": minutes()} for x in ("s0", "s1")],
        "operating_theaters": [{"id": x, "availability": minutes()} for x in ("t0", "t1")],
        "rooms": [{"id": x, "capacity": 2} for x in ("r0", "r1")],
        "nurses": [
            {"id": f"n{n}", "skill_level": random.randrange(3), "working_shifts": duties(n)}
            for n in range(5)
        ],
    }


def loaded(file, **more):
    Path("instance.json").write_text(json.dumps(file, indent=1))
    return wp.load("instance.json", **more)


def by_the_rules(file, admitted, nurse_of):
    """The hard amounts H1 to H7, and the soft amounts S1 to S8."""
    days, nurses = file["days"], {x["id"]: x for x in file["nurses"]}
    stays = [(x, 0, x["room_id"]) for x in file["occupants"]]
    chosen = [(x, *admitted[x["id"]]) for x in file["patients"] if x["id"] in admitted]
    stays += [(x, day, room) for x, day, room, _ in chosen]
    hard, soft, load = Counter(), Counter(), Counter()
    for room, day in product(file["rooms"], range(days)):
        there = [x for x, a, r in stays if r == room["id"] and a <= day < a + x["length_of_stay"]]
        ages = [file["age_groups"].index(x["age_group"]) for x in there] or [0]
        hard[1] += min(sum(x["gender"] == gender for x in there) for gender in "AB")
        hard[7] += max(0, len(there) - room["capacity"])
        soft[1] += max(ages) - min(ages)
    for x, day, room in stays:
        shifts = range(3 * day, 3 * min(days, day + x["length_of_stay"]))
        soft[3] += len({nurse_of[room, shift] for shift in shifts})
        for k, shift in enumerate(shifts):
            nurse = nurse_of[room, shift]
            soft[2] += max(0, x["skill_level_required"][k] - nurses[nurse]["skill_level"])
            load[nurse, shift] += x["workload_produced"][k]
    for nurse, duty in ((x["id"], duty) for x in nurses.values() for duty in x["working_shifts"]):
        shift = 3 * duty["day"] + SHIFTS.index(duty["shift"])
        soft[4] += max(0, load.pop((nurse, shift), 0) - duty["max_load"])
    assert not load, "a nurse is off duty"
    for day in range(days):
        cases = [(x["surgeon_id"], t, x["surgery_duration"]) for x, a, _, t in chosen if a == day]
        for x in file["surgeons"]:
            hard[3] += max(
                0, sum(c[2] for c in cases if c[0] == x["id"]) - x["max_surgery_time"][day]
            )
            soft[6] += max(0, len({c[1] for c in cases if c[0] == x["id"]}) - 1)
        for x in file["operating_theaters"]:
            hard[4] += max(0, sum(c[2] for c in cases if c[1] == x["id"]) - x["availability"][day])
        soft[5] += len({c[1] for c in cases})
    for x, day, room, _ in chosen:
        hard[2] += room in (x["incompatible_room_ids"] or ())
        hard[6] += not x["surgery_release_day"] <= day <= x.get("surgery_due_day", days - 1)
        soft[7] += max(0, day - x["surgery_release_day"])
    left = [x["mandatory"] for x in file["patients"] if x["id"] not in admitted]
    hard[5], soft[8] = sum(left), len(left) - sum(left)
    return [hard[k] for k in range(1, 8)], [soft[k] for k in range(1, 9)]


def on_duty(file, shift):
    def works(x):
        return any(3 * s["day"] + SHIFTS.index(s["shift"]) == shift for s in x["working_shifts"])

    return [x["id"] for x in file["nurses"] if works(x)]


def rows(admitted, nurse_of):
    return [
        *(Placement(patient=x, day=d, room=r, theatre=t) for x, (d, r, t) in admitted.items()),
        *(
            Placement(nurse=x, room=r, day=s // 3, shift=SHIFTS[s % 3])
            for (r, s), x in nurse_of.items()
        ),
    ]


HARD = [
    "Room gender mix",
    "Compatible room",
    "Surgeon overtime",
    "Theatre overtime",
    "Mandatory admission",
    "Admission day",
    "Room capacity",
]


def test_random_schedules_score_as_the_rules_say(here):
    met = Counter()
    for seed in range(15):
        file, random = instance(seed), Random(seed)
        hospital = loaded(file)
        for _ in range(4):
            places = list(product(range(3), ["r0", "r1"], ["t0", "t1"]))
            admitted = {f"p{n}": random.choice(places) for n in range(5) if random.random() < 0.8}
            shifts = product(["r0", "r1"], range(9))
            nurse_of = {(room, s): random.choice(on_duty(file, s)) for room, s in shifts}
            hard, soft = by_the_rules(file, admitted, nurse_of)
            verdict = wp.check(hospital, rows(admitted, nurse_of))
            assert [sum(v.amount for v in verdict.violations if v.rule == x) for x in HARD] == hard
            assert list(verdict.costs.values()) == [
                k * x for k, x in zip(WEIGHTS.values(), soft, strict=True)
            ]
            met.update(i for i, amount in enumerate(hard + soft) if amount)
    assert len(met) == 15


@pytest.mark.parametrize("seed", range(3))
def test_methods_reach_the_optimum_of_brute_force(here, seed):
    file = instance(seed, patients=3, days=2)
    file["nurses"] = file["nurses"][:4]
    places = [None, *product(range(2), ["r0", "r1"], ["t0", "t1"])]
    shifts, costs = list(product(["r0", "r1"], range(6))), []
    rosters = [
        dict(zip(shifts, x, strict=True)) for x in product(*(on_duty(file, s) for _, s in shifts))
    ]
    for chosen in product(places, repeat=3):
        admitted = {f"p{n}": place for n, place in enumerate(chosen) if place}
        if not any(by_the_rules(file, admitted, rosters[0])[0]):
            softs = (by_the_rules(file, admitted, roster)[1] for roster in rosters)
            costs += [sum(k * x for k, x in zip(WEIGHTS.values(), s, strict=True)) for s in softs]
    hospital = loaded(file)
    exact = wp.solve(hospital, "cpsat")
    assert (exact.status, exact.objective) == ("optimal", min(costs))
    search = compiled(hospital)
    walk = annealer(search)
    for temperature in 100, 30, 10, 3, 1:
        walk.steps(20_000, temperature)
    assert wp.check(hospital, walk.state.best).objective == min(costs)


def compiled(hospital):
    search = Search.of(hospital.model, 600, problem=hospital)
    search.memory[jit.compiled] = True
    return search


def annealer(search):
    walk = Annealer(search)
    walk.use([move for stage in search.problem.stages() for move in stage.moves])
    walk.restart(search.start_values())
    walk.price_rules(10_000)
    return walk


def test_the_offered_moves_keep_the_annealers_totals_true():
    hospital = wp.generate("admissions", rooms=3, days=6, rules=[MostRooms(max=2, weight=4)])
    search, costs = compiled(hospital), set()
    walk = annealer(search)
    for turn in range(30):
        walk.steps(2000, [1e4, 30, 1][turn % 3], strict=turn % 2 == 1)
        assert (walk.violation, walk.cost) == search.scorer.score(walk.state.values.copy()).score
        costs.add(walk.cost)
    assert len(costs) > 20


def test_published_solutions_have_their_published_costs(public_data):
    folder = public_data / "ihtc"
    with (folder / "best_known.csv").open() as file:
        best = {line["instance"]: int(line["best_known"]) for line in csv.DictReader(file)}
    solutions = sorted((folder / "solutions").glob("sol_*.json"))
    assert len(solutions) == 12
    for path in solutions:
        name = path.stem.removeprefix("sol_")
        verdict = wp.check(wp.load(folder / "instances" / f"{name}.json"), path)
        assert (name, verdict.valid, verdict.objective) == (name, True, best[name])
        if name == "i01":
            assert list(verdict.costs.values()) == [15, 190, 127, 0, 240, 0, 470, 2800]


@pytest.fixture
def solution(here):
    loaded(instance(1))
    answer("solve", "instance.json", "--out", "out.json")
    return json.loads(Path("out.json").read_text())


def checked(solution, code):
    Path("edited.json").write_text(json.dumps(solution, indent=1))
    return answer("check", "instance.json", "edited.json", code=code)


def test_the_solution_file_is_the_competitions(solution):
    assert list(solution) == ["patients", "nurses"]
    admitted = {x["id"]: tuple(x.values())[1:] for x in solution["patients"] if "room" in x}
    assert all(x["admission_day"] == "none" for x in solution["patients"] if "room" not in x)
    nurse_of = {
        (room, 3 * x["day"] + SHIFTS.index(x["shift"])): nurse["id"]
        for nurse in solution["nurses"]
        for x in nurse["assignments"]
        for room in x["rooms"]
    }
    hard, soft = by_the_rules(instance(1), admitted, nurse_of)
    total = sum(k * x for k, x in zip(WEIGHTS.values(), soft, strict=True))
    assert (any(hard), total) == (False, checked(solution | {"costs": []}, 0)["objective"])


def test_each_room_has_one_nurse_who_is_on_duty(solution):
    def broken(*assignments):
        nurses = [
            {"id": x, "assignments": [{"day": 0, "shift": "early", "rooms": ["r0"]}]}
            for x in assignments
        ]
        found = checked({"patients": solution["patients"], "nurses": nurses}, 1)["violations"]
        return {x["rule"] for x in found if x["where"].get("shift")}

    assert broken("n0") == set()
    assert broken("n0", "n3") == broken("n0", "n0") == {"One nurse to a room"}
    assert broken("n1") == {"Nurse presence"}
    assert "Uncovered room" in str(checked(solution | {"nurses": []}, 1))


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (lambda x: x["weights"].pop("patient_delay"), "'patient_delay' is missing"),
        (lambda x: x["patients"][1]["workload_produced"].pop(), "values. It needs"),
        (lambda x: x["surgeons"][0]["max_surgery_time"].pop(), "It needs 3"),
        (lambda x: x["patients"][0].pop("surgery_due_day"), "no due day"),
        (lambda x: x["patients"][2].update(surgeon_id="s9"), "no surgeon 's9'"),
        (lambda x: x["patients"][2].update(surgery_release_day=9), "outside the period"),
        (lambda x: x["rooms"][0].update(capacity="two"), "'two' is not valid"),
        (lambda x: x["patients"][2].update(surgery_release_day=0.5), "'0.5' is not a day"),
        (lambda x: x.update(nurses=3), "not an object"),
    ],
)
def test_a_faulty_instance_is_named_by_its_line(here, change, says):
    change(file := json.loads(json.dumps(instance(0))))
    with pytest.raises(wp.InputError, match=rf"instance.json, line \d+: .*{says}"):
        loaded(file)


@wp.rule("Q does not come while P's room is taken, or the day after")
def apart(hospital):
    for day in hospital.days[1:]:
        before = hospital.occupied("R2", day.index - 1)
        yield before.implies(hospital.admission("Q").day != day.index)
    yield hospital.admission("Q").admitted


@pytest.mark.parametrize("method", ["auto", "anneal", "lns", "gira", "minizinc"])
def test_a_users_rule_is_obeyed(method, request):
    if method == "minizinc":
        request.getfixturevalue("minizinc")
    hospital = small()
    assert admitted(wp.solve(hospital))["Q"] == (2, "R1")
    hospital.add(apart)
    result = wp.solve(hospital, method, progress=stop_below(10**6))
    assert admitted(result)["Q"] in [(3, "R1"), (4, "R1")]


def small(**fields):
    def patient(name, **more):
        return {"id": name, "gender": "F", "age_group": "adult", "stay_days": 2} | more

    needs = {"surgeon": "S", "minutes": 60}
    return Admissions(
        {
            "days": 5,
            "shifts": "day",
            "rooms": [{"id": "R1", "beds": 1}, {"id": "R2", "beds": 1}],
            "theatres": [{"id": "T", "minutes": 120}],
            "surgeons": [{"id": "S", "minutes": 120}],
            "nurses": [{"id": "N", "duties": [{"days": "all", "shift": "day", "max_load": 9}]}],
            "occupants": [patient("A", room="R1")],
            "patients": [
                patient("P", **needs, due=0),
                patient("Q", **needs, release=2, not_rooms="R2"),
            ],
        }
        | fields
    )


def admitted(result):
    return {x.patient: (x.day, x.room) for x in result.schedule if x.patient}


URGENT = {
    "id": "U",
    "gender": "M",
    "age_group": "child",
    "stay_days": 1,
    "surgeon": "S",
    "minutes": 9,
}


@pytest.mark.parametrize(
    ("event", "after"),
    [
        ({"event": "overrun", "patient": "A"}, {"Q": (3, "R1")}),
        ({"event": "room_closed", "room": "R1", "days": "1..2"}, {"Q": (3, "R1")}),
        ({"event": "room_closed", "room": "R2"}, {}),
        (
            {"event": "urgent", **URGENT, "release": 2, "not_rooms": "R2"},
            {"Q": (3, "R1"), "U": (2, "R1")},
        ),
    ],
)
def test_repairs(event, after):
    hospital = small()
    before = wp.solve(hospital)
    every_shift = [
        Placement(nurse="N", room=r, day=d, shift="day") for r in ("R1", "R2") for d in range(5)
    ]
    assert admitted(before) == {"P": (0, "R2"), "Q": (2, "R1")}
    plan = [*before.schedule[:2], *every_shift]
    repair = wp.repair(hospital, plan, {"now": 1, "events": [event]}, time_limit=3)
    assert admitted(repair) == admitted(before) | after
    assert repair.stats["least_change_proved"]


def test_a_conflict_is_explained():
    hospital = small(rules=[DailyAdmissions(max=0, days="0")])
    found = {x["rule"] for x in wp.explain(hospital).to_json()["conflict"]}
    assert found == {"Daily admissions", "Mandatory admission", "Admission day"}


def test_a_stay_that_is_over_cannot_run_over():
    events = {"now": 3, "events": [{"event": "overrun", "patient": "P"}]}
    with pytest.raises(wp.InputError, match="P left on day 2"):
        wp.repair(hospital := small(), wp.solve(hospital), events)


def test_the_first_stage_bounds_all_but_the_nurses_costs(here):
    hospital = loaded(instance(1))
    best, search = wp.solve(hospital), Search.of(hospital.model, 600, problem=hospital)
    bound_by_first_stage(search, cpsat)
    nurses = sum(list(best.costs.values())[1:4])
    assert 0 < search.findings.bounds[0] <= best.objective - nurses


def test_what_went_wrong_in_the_past_neither_blocks_a_repair_nor_is_rewritten():
    hospital = small(theatres=[{"id": "T", "minutes": [30, 120, 120, 120, 120]}])
    plan = [x for x in wp.solve(small()).schedule if x.patient or x.day]
    assert {x.rule for x in wp.check(hospital, plan).violations} == {
        "Theatre overtime",
        "Uncovered room",
    }
    assert wp.repair(hospital, plan, {"now": 1, "events": []}, time_limit=3).changes == []


@pytest.mark.parametrize("mistake", [{"tag": "frial"}, {"age_group": "old"}, {"gender": "female"}])
def test_a_misspelt_word_does_not_switch_a_rule_off(mistake):
    with pytest.raises(wp.InputError, match="there is no"):
        small().present("R1", 0, **mistake)


def test_auto_proves_that_a_larger_plan_is_impossible():
    hospital = wp.generate("admissions", rooms=4, days=7, rules=[DailyAdmissions(max=0)])
    assert wp.solve(hospital, time_limit=10).status == "infeasible"
