"""However a rule or a pin came to a problem, it is there after a copy, a repair and a save."""

import copy
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.samples import PRESETS, read_csv, solved, write_csv
from tests.support.wards import rows, ward

COVER = {"rule": "cover", "shifts": "E", "min": 1}
SICK = {"events": [{"event": "absence", "person": "A", "days": "mon"}]}
COPIES = copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))


def stand_in(roster):
    repair = wp.repair(roster, rows(roster, A="E"), SICK, workers=1)
    return [row.person for row in repair.schedule or ()]


def never(name):
    return wp.rule(f"Not {name}")(lambda roster: [roster.off(name, 0)])


@pytest.mark.parametrize("duplicate", COPIES)
@pytest.mark.parametrize(("barred", "left"), ["BC", "CB"])
def test_a_copy_keeps_its_rules_and_changes_alone(duplicate, barred, left):
    roster = ward(COVER, staff="ABC", days=1)
    roster.add(never(barred))
    other = duplicate(duplicate(roster))
    assert stand_in(other) == [left]
    other.add(never(left))
    assert (stand_in(other), stand_in(roster)) == ([], [left])


def test_a_pickle_keeps_the_rules_of_a_file_in_another_process(here):
    Path("rules.py").write_text(
        "from wardplan import rule\nWHO = 'BC'\n"
        "@rule('Mine')\ndef mine(roster):\n    return [roster.off(x, 0) for x in WHO]\n"
    )
    wp.save(ward(COVER, staff="ABC", days=1), "ward.yaml")
    Path("ward.pickle").write_bytes(pickle.dumps(wp.load("ward.yaml", "rules.py")))
    Path("rules.py").unlink()
    code = (
        "import pickle, wardplan as wp; roster = pickle.load(open('ward.pickle', 'rb'));"
        f"print(wp.repair(roster, wp.solve(roster), {SICK}).status)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "infeasible\n"


def test_a_rule_that_cannot_be_pickled_keeps_its_constraints():
    lock, roster = threading.Lock(), ward(COVER, staff="ABC", days=1)
    roster.add(wp.rule("Locked")(lambda x: lock and [x.off("B", 0)]))
    assert stand_in(copy.deepcopy(roster)) == ["C"]
    other = pickle.loads(pickle.dumps(roster))
    assert wp.solve(other).found
    with pytest.warns(wp.InputWarning, match="'Locked' .* first ones were kept"):
        assert stand_in(other) == ["C"]


def test_a_rule_that_does_not_repeat_itself_keeps_what_it_first_said():
    used_up, looped = (ward(COVER, staff="ABCD", days=1) for _ in range(2))
    away = iter("BC")
    used_up.add(wp.rule("Away")(lambda roster: [roster.off(name, 0) for name in away]))
    for name in "BC":
        looped.add(wp.rule(f"Not {name}")(lambda roster: roster.off(name, 0)))  # noqa: B023
    for roster in used_up, looped:
        with pytest.warns(wp.InputWarning, match="called again"):
            assert stand_in(roster) == ["D"]


def by_file(roster, person):
    Path("keep.csv").write_text(f"person,2027-03-01\n{person},*\n")
    wp.pin(roster, "keep.csv")


WAYS = {
    "data": lambda _, x: ward(
        COVER, staff="ABC", days=1, pins=[{"person": x, "day": "2027-03-01", "shift": "off"}]
    ),
    "method": lambda roster, x: roster.pin(x, 0, "off"),
    "file": by_file,
    "model": lambda roster, x: roster.model.pin(roster.duty[x, roster.days[0]], 0) and None,
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("pinned", "left"), ["BC", "CB"])
def test_every_way_to_pin_holds_in_a_repair_and_the_next(way, pinned, left, here):
    roster = ward(COVER, staff="ABC", days=1)
    roster = WAYS[way](roster, pinned) or roster
    assert stand_in(roster) == [left]
    after = wp.repair(roster, rows(roster, A="E"), SICK)
    again = {"events": [{"event": "absence", "person": left, "days": "mon"}]}
    assert wp.repair(after.problem, after, again).status == "infeasible"
    if way == "model":
        with pytest.warns(UserWarning, match="stay in Python"):
            wp.save(roster, "ward.yaml")
    else:
        wp.save(roster, "ward.yaml")
        assert stand_in(wp.load("ward.yaml")) == [left]


def pins(problem):
    held = (x.constraint for x in problem.model.entries if x.role == "pin")
    return sorted((x.var.index, sorted(x.allowed)) for x in held)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("name", ["p.json", "p.xlsx"])
def test_pins_from_a_file_are_the_datas_own_in_every_problem(preset, name, here):
    problem, result = solved(preset)
    wp.save(problem, "s.csv", result)
    header, *lines = read_csv("s.csv")
    for line in lines[::2]:
        line[header.index("keep")] = "yes"
    write_csv("s.csv", [header, *lines])
    pinned = copy.copy(problem)
    wp.pin(pinned, "s.csv")
    wp.save(pinned, name)
    assert pins(pinned) == pins(wp.load(name)) == pins(pinned.with_data()) != pins(problem)
    assert wp.check(wp.load(name), result).valid


def test_a_kept_double_and_a_kept_empty_room(here):
    shifts = [{"id": "E", "hours": 6}, {"id": "L", "hours": 6}]
    roster = ward(days=1, shifts=shifts, double_shifts=[{"shifts": ["E", "L"]}])
    Path("keep.csv").write_text("person,2027-03-01\nA,E+L*\n")
    wp.pin(roster, "keep.csv")
    assert [row.shift for row in wp.solve(roster.with_data()).schedule] == ["E", "L"]

    plan = wp.generate("blocks", wards=3, rooms=4)
    room, day = plan.rooms[0], plan.days[0]
    Path("keep.csv").write_text(f"room,{day.id}\n{room.id},*\n")
    wp.pin(plan, "keep.csv")
    assert pins(plan.with_data()) == [(plan.holder[room, day].index, [0])]


def test_a_kept_row_before_now_is_a_fact_however_it_was_pinned(here):
    clinic, result = solved("clinic")
    booked = min((row for row in result.schedule if row.start), key=lambda row: row.start)
    later = clinic.with_data(now=clinic.timeline.label(clinic.minute(booked.start) + 1))
    wp.save(clinic, "s.json", [booked])
    wp.pin(later, "s.json")
    assert wp.solve(later, "fifo").found


def test_a_wards_pin_is_the_hospitals():
    hospital = copy.copy(solved("transport")[0])
    first = hospital.wards[0]
    first.pin(first.people[0], 0, "off")
    assert pins(hospital.with_data()) == [(0, [0])]
    assert not pins(solved("transport")[0])


def test_pin_points_rows_to_pin_rows():
    with pytest.raises(wp.ModelError, match="pin_rows"):
        wp.pin(ward(), [])
