from itertools import combinations, product
from random import Random

import pytest

import wardplan as wp
from tests.support.clinics import at
from tests.support.commands import answer
from wardplan.core.errors import InputWarning
from wardplan.models.surgery import Surgery
from wardplan.solvers.dive import Diver
from wardplan.solvers.run import new_search


def day(**fields):
    return {
        "start": "2027-03-01",
        "step_minutes": 60,
        "open": {"start": "08:00", "end": "11:00"},
        "rooms": [{"id": "R1"}, {"id": "R2"}],
        "types": [{"id": "short", "minutes": 60}, {"id": "long", "minutes": 120}],
        **fields,
    }


def requests(**types):
    return [{"id": name, "type": kind} for name, kind in types.items()]


def operations(*texts):
    """Each text is like `P1 R1 08:00`, and may go on with the surgeon, nurses and anaesthetist."""
    keys = "request", "room", "start", "surgeon", "scrub", "circulating", "anaesthetist"
    rows = [dict(zip(keys, text.split(), strict=False)) for text in texts]
    return [{**row, "start": at(row["start"])} for row in rows]


def starts(result):
    return {row.request: f"{row.room} {row.start:%H:%M}" for row in result.schedule}


def random_day(seed):
    random = Random(seed)
    types = [
        {
            "id": f"T{i}",
            "minutes": 60 * random.randint(1, 2),
            "urgency": random.randint(1, 6),
            "equipment": ["laser"] * (random.random() < 0.5),
            "recovery_minutes": 60 * random.randint(0, 1),
        }
        for i in range(3)
    ]
    surgeons = [
        {"id": name, "skills": {t["id"]: random.randint(1, 3) for t in random.sample(types, 2)}}
        for name in ("S1", "S2")
    ]
    return day(
        types=types,
        surgeons=surgeons,
        requests=[{"id": f"P{i}", "type": kind["id"]} for i, kind in enumerate(types)],
        turnover_minutes=60 * (seed % 2),
        equipment=[{"id": "laser", "units": 1}],
        recovery_beds=1,
    )


def best_by_hand(data):
    def clash(one, other):
        (s, room, a, doctor), (t, other_room, b, other_doctor) = one, other
        gap = max(b - a - s["minutes"], a - b - t["minutes"])
        shared = doctor is other_doctor or (s["equipment"] and t["equipment"])
        one_bed = s["recovery_minutes"] and t["recovery_minutes"]
        return (
            (room == other_room and gap < data["turnover_minutes"])
            or (shared and gap < 0)
            or (one_bed and a + s["minutes"] == b + t["minutes"])
        )

    def choices(kind):
        able = [s for s in data["surgeons"] if kind["id"] in s["skills"]]
        return [None, *product([kind], "12", range(0, 181 - kind["minutes"], 60), able)]

    for plan in product(*map(choices, data["types"])):
        done = list(filter(None, plan))
        if not any(clash(*pair) for pair in combinations(done, 2)):
            yield sum(10 * t["urgency"] + 4 + 5 * s["skills"][t["id"]] for t, _, _, s in done)


@pytest.mark.parametrize("method", ["auto", "fc-cbj", "python-constraint", "minizinc"])
def test_the_optimum_is_that_of_brute_force(method, request):
    if method == "minizinc":
        request.getfixturevalue("minizinc")
    for data in map(random_day, range(4)):
        result = wp.solve(Surgery(data), method)
        assert (result.status, result.objective) == ("optimal", max(best_by_hand(data)))


@pytest.mark.parametrize(
    ("rows", "broken"),
    [
        (["P1 R1 08:00 S1 N1 N2 senior", "P2 R2 08:00 S2 N3 N4 intern"], set()),
        (["P1 R1 08:00 S1 N1 N2 intern"], {"Qualified staff"}),
        (["P1 R1 08:00 S1 N4 N2 senior"], {"Qualified staff"}),
        (["P1 R1 08:00 S2 N1 N2 senior"], {"A qualified surgeon"}),
        (["P1 R1 10:00 S1 N1 N2 senior"], {"Opening hours"}),
        (["P1 R1 08:00 S1 N1 N2 senior", "P2 R2 09:00 S1 N3 N4 intern"], {"A surgeon's time"}),
        (["P1 R1 08:00 S1 N1 N2 senior", "P2 R2 10:00 S2 N1 N4 intern"],
         {"Staff work one room for the shift"}),
    ],
)  # fmt: skip
def test_staff_are_qualified_and_in_one_place(rows, broken):
    data = day(
        types=[
            {"id": "short", "minutes": 60},
            {"id": "long", "minutes": 120, "anaesthetist": "expert"},
        ],
        requests=requests(P1="long", P2="short"),
        surgeons=[
            {"id": "S1", "skills": {"short": 1, "long": 1}},
            {"id": "S2", "skills": {"short": 1}},
        ],
        nurses=[{"id": "N1"}, {"id": "N2"}, {"id": "N3"}, {"id": "N4", "scrub": "short"}],
        anaesthetists=[{"id": rank, "rank": rank} for rank in ("intern", "senior")],
    )
    assert {v.rule for v in wp.check(Surgery(data), operations(*rows)).violations} == broken


@pytest.mark.parametrize(
    ("rule", "fine", "wrong"),
    [
        ({"rule": "at_once", "max": 1}, "P2 R2 09:00 S2", "P2 R2 08:00 S2"),
        ({"rule": "last_in_room", "requests": "P1"}, "P2 R2 09:00 S2", "P2 R1 09:00 S2"),
        ({"rule": "surgeon_minutes", "max_minutes": 60}, "P2 R1 09:00 S2", "P2 R1 09:00 S1"),
        ({"rule": "times", "within": {"start": "08:00", "end": "10:00"}},
         "P2 R1 09:00 S1", "P2 R1 10:00 S1"),
    ],
)  # fmt: skip
def test_the_catalogue(rule, fine, wrong):
    surgeons = [{"id": name, "skills": {"short": 1}} for name in ("S1", "S2")]
    problem = Surgery(
        day(requests=requests(P1="short", P2="short"), surgeons=surgeons, rules=[rule])
    )
    verdicts = [wp.check(problem, operations("P1 R1 08:00 S1", x)).valid for x in (fine, wrong)]
    assert verdicts == [True, False]


def test_a_block_allocation_feeds_the_day(here):
    for name in "blocks", "surgery":
        answer("example", name, ".")
    answer("solve", "blocks.yaml", "--out", "plan.json")
    text = (here / "surgery.yaml").read_text()
    listed = text[text.index("blocks:\n") : text.index("equipment:")]
    (here / "surgery.yaml").write_text(text.replace(listed, "blocks: plan.json\n"))
    problem = wp.load("surgery.yaml")
    used = {(problem.case(row.request).ward, row.room) for row in wp.solve(problem).schedule}
    assert used == {("General", "T1"), ("Ortho", "T3")}


def test_a_day_that_cannot_hold_what_is_required_is_explained():
    needed = [
        {**request, "required": True} for request in requests(P1="long", P2="long", P3="long")
    ]
    conflict = wp.explain(Surgery(day(requests=needed)))
    assert "Required operations" in str(conflict.to_json())


FULL = "P1 R1 08:00", "P2 R1 09:00", "P3 R2 08:00"


def mend(event, now, **fields):
    problem = Surgery(day(requests=requests(P1="short", P2="short", P3="long"), **fields))
    return starts(wp.repair(problem, operations(*FULL), {"now": at(now), "events": [event]}))


def test_an_emergency_moves_only_what_has_not_started():
    event = {"event": "emergency", "id": "E", "type": "short", "within_minutes": 30}
    after = mend(event, "08:30")
    assert (after["P1"], after["P3"], after["E"]) == ("R1 08:00", "R2 08:00", "R1 09:00")
    assert after["P2"].endswith("10:00")


def test_an_overrun_delays_what_was_to_have_started():
    after = mend({"event": "overrun", "request": "P1", "extra_minutes": 40}, "09:10")
    assert (after["P1"], after["P2"][3:]) == ("R1 08:00", "10:00")


def test_a_lost_room_and_a_cancellation():
    assert mend({"event": "room_lost", "room": "R1"}, "09:00")["P2"] == "R2 10:00"
    assert "P2" not in mend({"event": "cancellation", "request": "P2"}, "08:30")
    with pytest.raises(wp.InputError, match="it has begun"):
        mend({"event": "cancellation", "request": "P1"}, "08:30")


def test_a_lost_surgeon_is_replaced():
    surgeons = [{"id": name, "skills": {"short": 1}} for name in ("S1", "S2")]
    problem = Surgery(day(requests=requests(P1="short", P2="short"), surgeons=surgeons))
    lost = {"now": at("08:30"), "events": [{"event": "staff_lost", "person": "S1"}]}
    repair = wp.repair(problem, operations("P1 R1 08:00 S1", "P2 R1 09:00 S1"), lost)
    assert [row.surgeon for row in repair.schedule] == ["S1", "S2"]


def test_dives_give_checked_schedules_and_reach_the_optimum_of_a_small_day():
    problem = wp.generate("surgery-day", wards=2, rooms=3, patients=20, types=8, staff=8, hours=4)
    search = new_search(problem.model, 60, 1, 0)
    diver = Diver(search)
    for _ in range(20):
        diver.step(search)
    assert (
        wp.check(problem, search.findings.best.values).objective
        == wp.solve(problem, "cpsat").objective
    )


def test_a_night_session_runs_past_midnight_with_its_own_staff_and_ward():
    night = {
        "open": {"start": "22:00", "end": "04:00"},
        "rooms": [{"id": "R1"}],
        "blocks": [{"room": "R1", "day": "2027-03-01", "ward": "W"}],
        "types": [{"id": "long", "minutes": 120, "anaesthetist": "senior"}],
        "requests": [{"id": f"P{n}", "type": "long", "ward": "W"} for n in range(4)],
    }
    for days, rank, planned in (1, "senior", 3), (2, "senior", 3), (2, "intern", 0):
        staff = [{"id": "A", "rank": rank, "days": "mon"}]
        result = wp.solve(Surgery(day(**night, days=days, anaesthetists=staff)))
        assert [row.anaesthetist for row in result.schedule] == ["A"] * planned


def test_absent_staff_work_no_overtime():
    staff = [{"id": "A", "absent": {"start": at("11:00")}}]
    problem = Surgery(day(requests=requests(P1="short"), anaesthetists=staff, overtime_minutes=60))
    rows = [[{**operations(f"P1 R1 {x}")[0], "anaesthetist": "A"}] for x in ("10:00", "11:00")]
    assert [wp.check(problem, schedule).valid for schedule in rows] == [True, False]


def test_a_running_operation_keeps_its_staff():
    problem = Surgery(
        day(requests=requests(P1="long", P2="short"), anaesthetists=[{"id": "A"}, {"id": "B"}])
    )
    first, second = operations("P1 R1 08:00", "P2 R2 09:00")
    rows = [{**first, "anaesthetist": "A"}, {**second, "anaesthetist": "B"}]
    lost = {"now": at("08:30"), "events": [{"event": "staff_lost", "person": "B"}]}
    after = wp.repair(problem, rows, lost).schedule
    assert [(row.room, row.anaesthetist) for row in after] == [("R1", "A"), ("R1", "A")]


def test_a_rule_cannot_forbid_an_overrun():
    early = {"rule": "times", "requests": "P1", "within": {"start": "08:00", "end": "09:00"}}
    overrun = {"event": "overrun", "request": "P1", "extra_minutes": 30}
    assert mend(overrun, "08:50", rules=[early])["P1"] == "R1 08:00"


def test_a_ward_that_nothing_else_knows_gets_a_warning():
    blocks = [{"room": "R1", "day": "2027-03-01", "ward": "Ortho"}]
    with pytest.warns(UserWarning, match="Did you mean 'Ortho'"):
        Surgery(day(blocks=blocks, requests=[{"id": "P", "type": "short", "ward": "Orthp"}]))


def test_a_skill_of_zero_allows_the_type_and_gets_a_note():
    surgeons = [{"id": "Park", "skills": {"short": 0, "long": 2}}]
    requests = [{"id": name, "type": name} for name in ("short", "long")]
    with pytest.warns(
        InputWarning, match="a skill of 0 still lets Park operate on 'short'"
    ) as notes:
        theatres = Surgery(day(surgeons=surgeons, requests=requests))
    assert [note.message.args[0].path for note in notes] == [("surgeons", 0, "skills", "short")]
    row = {"request": "short", "room": "R1", "start": "2027-03-01 08:00", "surgeon": "Park"}
    assert wp.check(theatres, [row]).valid
