"""Input that is valid, but may not mean what was meant, gets one note that names its place."""

import copy
import pickle
import warnings
from pathlib import Path
from typing import Annotated

import pytest
import yaml

import wardplan
from wardplan import InputError, Model, rule
from wardplan.core.errors import InputWarning
from wardplan.instances.events import apply_events
from wardplan.instances.registry import presets, problem_type
from wardplan.models.clocks import Ends
from wardplan.models.data import Clock, Data, Id
from wardplan.models.marks import Name
from wardplan.models.names import plain
from wardplan.models.problem import Problem
from wardplan.models.roster import Cover

DAY = "2027-03-01"
HOURS = {"start": "08:00", "end": "16:00"}
ROSTER = {
    "start": DAY,
    "days": 7,
    "shifts": [{"id": "E", **HOURS}],
    "staff": [{"id": "Ann", "tags": ["no-nights"]}, {"id": "Bo"}],
    "rules": [{"rule": "unavailable", "people": "no-nights", "days": "mon"}],
}
PATIENT = {"gender": "F", "age_group": "adult", "stay_days": 2, "surgeon": "S", "minutes": 60}
SOUND = {
    "roster": ROSTER,
    "appointments": {
        "start": DAY,
        "days": 1,
        "workplaces": [{"id": "CT", "open": [HOURS], "offers": [{"type": "ct", "minutes": 30}]}],
        "patients": [{"id": "Ann", "appointments": ["ct"]}],
    },
    "blocks": {"start": DAY, "days": 7, "rooms": [{"id": "T1"}], "wards": [{"id": "Ortho"}]},
    "surgery": {
        "start": DAY,
        "open": [HOURS],
        "rooms": [{"id": "T1"}],
        "blocks": [{"room": "T1", "day": DAY, "ward": "Ortho"}],
        "types": [{"id": "hip", "minutes": 90}],
        "surgeons": [{"id": "Park", "ward": "Ortho", "skills": {"hip": 1}}],
        "requests": [{"id": "P1", "type": "hip", "ward": "Ortho"}],
    },
    "teams": {
        "start": DAY,
        "days": 1,
        "teams": 1,
        "shifts": [{"id": "E", **HOURS}],
        "staff": [
            {"id": "Ann", "position": "senior", "skills": ["general"]},
            {"id": "Bo", "position": "nurse"},
        ],
        "treatments": [{"id": "T1", "day": DAY, "shift": "E", "minutes": 60, "kind": "general"}],
    },
    "transport": {
        "lines": [{"id": "North", "towns": ["Ashby"]}],
        "runs": [{"shifts": "E"}],
        "wards": [
            {"id": "Elm", "roster": {**ROSTER, "staff": [{**ROSTER["staff"][0], "town": "Ashby"}]}}
        ],
    },
    "admissions": {
        "start": DAY,
        "days": 7,
        "rooms": [{"id": "R", "beds": 2}],
        "theatres": [{"id": "T", "minutes": 480}],
        "surgeons": [{"id": "S", "minutes": 480}],
        "nurses": [{"id": "N", "duties": [{"days": "all", "shift": "early", "max_load": 9}]}],
        "patients": [{"id": "P1", **PATIENT}, {"id": "P2", **PATIENT}],
    },
}


def changed(kind, where, value):
    """Sound data with one value set. `where` is a dotted path, in which + adds an item."""
    tree = node = copy.deepcopy(SOUND[kind])
    *steps, last = (int(key) if key.isdigit() else key for key in where.split("."))
    for step in steps:
        node = node.setdefault(step, []) if isinstance(node, dict) else node[step]
    if last == "+":
        node.append(value)
    else:
        node[last] = value
    return tree


def notes(action, *args, **kwargs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action(*args, **kwargs)
    return [str(item.message) for item in caught if item.category is InputWarning]


def build(kind, tree=None, rules=()):
    return problem_type(kind)(tree or SOUND[kind], rules)


def write(name, kind, tree):
    Path(name).write_text(yaml.safe_dump({"wardplan": 1, "problem": kind, **tree}, sort_keys=False))
    return name


def line_of(name, text):
    lines = Path(name).read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)


@pytest.mark.parametrize("kind", SOUND)
def test_sound_data_has_no_note(kind):
    assert notes(build, kind) == []


@pytest.mark.parametrize("name", wardplan.examples())
def test_examples_have_no_note(name, here):
    wardplan.example(name, name)
    assert notes(wardplan.load, f"{name}/{name}.yaml") == []


@pytest.mark.parametrize("preset", dict(presets()))
def test_presets_have_no_note(preset):
    problem = wardplan.generate(preset, **({"staff": 40, "days": 1} if preset == "teams" else {}))
    assert notes(type(problem), problem.data) == []


DOUBTFUL = """
roster | staff.1.tags | No Nights | staff[2].tags[1]: the tag 'No Nights' is not the same
roster | staff.1.tags | no-night | Did you mean 'no-nights'?
roster | staff.1.tags | [senior, new] | no rule uses the tag 'senior', nor 'new'
roster | staff.+ | {id: ANN} | staff[3].id: the id 'ANN'
roster | staff.1.hours_per_week | 0.8 | not a share of full time
roster | staff.1.hours_per_week | 100 | not a percentage
roster | shifts.+ | {id: 'OFF', hours: 0} | counts as worked
roster | shifts.0.hours | 28 | shifts[1].hours: E counts as 28 hours, but 08:00 to 16:00 is 8
roster | shifts.0.hours | 4 | counts as 4 hours
roster | shifts.0.break_minutes | 1 | 60 may be meant
roster | shifts.+ | {id: L, hours: 450} | 7.5 may be meant
roster | holidays | [2026-03-01] | no holiday is in the period
roster | now | 2028-03-01 | now: 2028-03-01 is after the period
roster | rules.0.weight | 0 | rules[1].weight
roster | rules.0.days | holidays | rules[1]: the rule 'Availability' selects no days
roster | rules.0.shifts | [E, not E] | selects no shifts
roster | rules.+ | {rule: cover, min: 3, weight: 1} | asks for 3 people
roster | rules.+ | {rule: apart, people: Ann} | selects only Ann
roster | rules.+ | {rule: hours, max_hours: 2880} | not minutes
roster | rules.+ | {rule: workload, min: 30, weight: 1} | do not fit in 7 days
roster | rules.+ | {rule: leave, people: Bo, days: mon, hours_per_day: 450} | hours_per_day
roster | rules.+ | {rule: fair_share, people: Ann, carry_over: {Bo: 1}} | carry_over.Bo
appointments | workplaces.0.offers.+ | {type: CT, minutes: 30} | Did you mean 'ct'?
appointments | workplaces.0.offers.+ | {type: mri, minutes: 30} | nothing uses the type 'mri'
appointments | workplaces.0.offers.0.minutes | 1 | 60 may be meant
appointments | workplaces.0.closed | {start: 2027-01-03, end: 2027-01-04} | outside the period
appointments | workplaces.0.closed | {start: '2027-03-01 12:00', end: '2027-03-01 12:00'} | no time
appointments | patients.0.due | '2027-03-01 02:00' | patients[1].due: 2027-03-01 02:00 is in the
appointments | patients.0.due | 2027-01-03 | before the period
appointments | patients.0.arrives | 2027-03-02 | after the period
appointments | patients.0.available | {days: sat} | available on no day
appointments | patients.0.appointments | [{type: ct, gap_minutes: 60}] | without `after`
appointments | rules.+ | {rule: times, within: {start: '1:00', end: '4:00'}} | start at 13:00
appointments | rules.+ | {rule: capacity, patients: not Ann, max: 1} | selects no appointment
appointments | units.+ | {id: U, workplaces: CT} | limits nothing
blocks | wards.+ | {id: ortho} | Did you mean 'Ortho'?
blocks | rooms.0.tags | laminar | no rule uses the tag 'laminar'
blocks | wards.0.min_days | 40 | its rooms have 5
blocks | rules.+ | {rule: room_days, days: sat, max: 0} | sat selects no days
surgery | surgeons.0.ward | ortho | surgeons[1].ward: the ward 'ortho' is not the same as 'Ortho'
surgery | blocks.0.ward | ORTHO | blocks[1].ward: the ward 'ORTHO'
surgery | blocks.0.ward | Orhto | Did you mean 'Ortho'?
surgery | blocks.0.day | 2027-01-03 | no block is in the period
surgery | surgeons.0.skills | {} | no surgeon has skill in 'hip'
surgery | blocks.+ | {room: T1, day: 2027-03-01, ward: Ortho} | the two share it
surgery | nurses.+ | {id: Park} | in two lists of staff
surgery | equipment.+ | {id: c-arm, units: 1} | nothing uses the equipment 'c-arm'
surgery | types.0.minutes | 2 | 120 may be meant
surgery | overtime_minutes | 1 | 60 may be meant
surgery | rooms.0.types | not hip | rooms suits 'hip'
surgery | requests.0.referred | 2027-12-01 | counts as no wait
surgery | requests.0.latest | 2027-03-01 | by 00:00
surgery | requests.0.earliest | '2027-03-01 1:30' | 13:30 may be meant
teams | staff.1.avoids | General | Did you mean 'general'?
teams | staff.1.avoids | genral | no treatment is of the kind 'genral'
teams | staff.1.tags | Senior | Did you mean 'senior'?
teams | staff.1.likes | senior | matches nobody
teams | treatments.0.likes | Bo | never leads a team
teams | treatments.0.minutes | 600 | longer than the shift
teams | treatments.0.preferred | '2027-03-02 10:00' | after its shift
teams | rooms | [OR1, OR1] | listed twice
teams | rooms | [OR1, OR 1] | Did you mean 'OR1'?
transport | lines.+ | {id: South, towns: Dune} | nobody uses the line 'South'
transport | local_towns | [ashby] | the town '
transport | runs.0.days | holidays | selects no days
transport | wards.0.roster.rules.0.days | holidays | wards[1].roster.rules[1]: the rule
transport | wards.0.roster.shifts.0.end | '4:00' | wards[1].roster.shifts[1].end
admissions | patients.1.gender | Female | patients[2].gender: the gender 'Female'
admissions | patients.1.minutes | 600 | cannot be admitted
admissions | theatres.+ | {id: U, minutes: [8, 8]} | 480 may be meant
admissions | theatres.0.minutes | [480, 480, 480, 480, 480] | give seven
admissions | surgeons.+ | {id: Z, minutes: 480} | no patient uses the surgeon 'Z'
admissions | nurses.+ | {id: M} | no shift uses the nurse 'M'
"""


@pytest.mark.parametrize("case", DOUBTFUL.strip().splitlines())
def test_a_doubtful_value_gets_a_note(case):
    kind, where, value, expected = case.split(" | ")
    found = notes(build, kind, changed(kind, where, yaml.safe_load(value)))
    assert any(expected in text for text in found), found
    assert len(found) <= 3


@pytest.mark.parametrize(
    ("start", "end", "meant"),
    [
        ("07:30", "2:00", "14:00"),
        ("11:00", "01:00", "13:00"),
        ("13:00", "9:00", "21:00"),
        ("7:00", "7:30", "19:30"),
        ("7:00", "7:00", "19:00"),
        ("2:00", "10:00", "14:00"),
        ("16:00", "12:00", "00:00"),
        ("07:30", "2am", None),
        ("2am", "10:00", None),
        ("21:00", "7:30", None),
        ("16:00", "08:00", None),
        ("18:00", "02:00", None),
        ("07:00", "07:00", None),
        ("00:00", "08:00", None),
        ("6:00", "12:00", None),
    ],
)
def test_a_shift_on_the_twelve_hour_clock(start, end, meant):
    tree = changed("roster", "shifts.0", {"id": "E", "start": start, "end": end})
    found = notes(build, "roster", tree)
    assert [f"at {meant} may be meant" in text for text in found] == [True] * bool(meant)


@pytest.mark.parametrize(
    ("kind", "where", "value"),
    [
        ("roster", "shifts.0", {"id": "E", "start": "08:00", "end": "02:00", "hours": 18}),
        ("roster", "shifts.0.hours", 7.5),
        ("roster", "holidays", ["2027-01-01", "2027-05-01", "2027-12-25"]),
        ("appointments", "patients.0.arrives", "2027-03-01 2am"),
        ("appointments", "patients.0.due", "2027-06-01"),
        ("admissions", "patients.1.gender", "f"),
    ],
)
def test_what_is_unusual_but_clear_has_no_note(kind, where, value):
    assert notes(build, kind, changed(kind, where, value)) == []


def test_times_are_saved_and_copied_however_they_were_written(here):
    tree = changed("appointments", "patients.0.arrives", "2027-03-01 2am")
    tree["workplaces"][0]["open"] = {"start": "8:00", "end": "4pm"}
    problem = build("appointments", tree)
    assert pickle.loads(pickle.dumps(problem.data)) == problem.data
    for name in "a.yaml", "a.json", "a.xlsx", "folder":
        wardplan.save(problem, name)
        with pytest.warns(InputWarning, match="02:00 is in the night"):
            assert wardplan.load(name).data == problem.data


@pytest.mark.parametrize(
    ("a", "b", "alike"),
    [
        ("no-nights", "No_Nights", True),
        ("Zoë", "zoe", True),
        ("N01", "n1", True),
        ("Dr. Lee", "Dr\xa0Lee", True),
        ("1.12", "11.2", False),
        ("N10", "N1", False),
        ("N0", "N", False),
        ("राम", "रमा", False),
        ("+", "-", False),
    ],
)
def test_which_names_are_nearly_the_same(a, b, alike):
    assert (plain(a) == plain(b)) == alike


def test_a_note_names_the_line_or_the_cell(here):
    name = write("ward.yaml", "roster", changed("roster", "staff.1.tags", ["No-nights"]))
    [text] = notes(wardplan.load, name)
    assert text.startswith(f"ward.yaml, line {line_of(name, 'No-nights')}: staff[2].tags")
    with pytest.warns(InputWarning):
        wardplan.save(wardplan.load(name), "ward.xlsx")
    [text] = notes(wardplan.load, "ward.xlsx")
    assert text.startswith("ward.xlsx, sheet staff, row 3, column C (tags)")


def test_a_note_names_the_file_that_a_part_came_from(here):
    ward = changed("transport", "wards.0.roster.shifts.0.end", "4:00")["wards"][0]["roster"]
    write("elm.yaml", "roster", ward)
    write("all.yaml", "transport", changed("transport", "wards.0.roster", "elm.yaml"))
    [text] = notes(wardplan.load, "all.yaml")
    assert text.startswith(f"elm.yaml, line {line_of('elm.yaml', '4:00')}: shifts[1].end")
    write("plan.yaml", "blocks", {"schedule": [{"room": "T1", "day": DAY, "ward": "ortho"}]})
    write("day.yaml", "surgery", changed("surgery", "blocks", "plan.yaml"))
    [text] = notes(wardplan.load, "day.yaml")
    assert text.startswith(f"plan.yaml, line {line_of('plan.yaml', 'ortho')}")


def test_many_rows_get_one_note():
    staff = [ROSTER["staff"][0], *({"id": f"N{i}", "hours_per_week": 1} for i in range(50))]
    [text] = notes(build, "roster", changed("roster", "staff", staff))
    assert "and 43 more" in text


def test_a_repeated_wish_and_a_shift_without_cover():
    wish = {"rule": "request", "people": "Bo", "days": "mon", "shifts": "E", "weight": 1}
    tree = changed("roster", "shifts.+", {"id": "L", "hours": 8})
    tree["rules"] += [wish, wish, {"rule": "cover", "shifts": "E", "min": 1}]
    twice, idle = sorted(notes(build, "roster", tree))
    assert twice.startswith("rules[3]: this rule repeats")
    assert idle.startswith("shifts[2].id: no rule uses the shift 'L'")


@pytest.mark.parametrize(
    "people", ["roster.staff('se' + 'nior'[:4])", "[p for p in roster.people if TAG in p.tags]"]
)
def test_a_tag_that_only_a_python_rule_uses_is_used(here, people):
    write("ward.yaml", "roster", changed("roster", "staff.1.tags", ["senior"]))
    Path("rules.py").write_text(
        "from wardplan import rule\nTAG = 'senior'\n@rule('Off')\ndef off(roster):\n"
        f"    for person in {people}:\n        yield roster.off(person, 0)\n"
    )
    assert len(notes(wardplan.load, "ward.yaml")) == 1
    assert notes(wardplan.load, "ward.yaml", "rules.py") == []


def test_rules_given_in_python_count_too():
    @rule("Off")
    def off(roster):
        yield from (roster.off(person, 0) for person in roster.staff("SENIOR".lower()))

    assert notes(build, "roster", changed("roster", "staff.1.tags", "senior"), [off]) == []


def test_a_catalogue_rule_given_in_python_is_named():
    [text] = notes(build, "roster", rules=[Cover(name="Full house", min=3, weight=1)])
    assert text.startswith("Full house: it asks for 3 people")


def test_a_limit_for_the_period_that_looks_weekly():
    tree = changed("roster", "rules.+", {"rule": "hours", "max_hours": 48}) | {"days": 28}
    [text] = notes(build, "roster", tree)
    assert "for all 28 days" in text
    tree["rules"][-1]["per"] = "period"
    assert notes(build, "roster", tree) == []


@pytest.mark.parametrize("kind", ["roster", "transport"])
def test_a_repair_does_not_repeat_the_notes(kind):
    prefix, ward = ("wards.0.roster.", {"ward": "Elm"}) if kind == "transport" else ("", {})
    tree = changed(kind, prefix + "rules.+", {"rule": "cover", "days": "holidays", "min": 0})
    with pytest.warns(InputWarning, match="selects no days"):
        problem = build(kind, tree)
    events = {"events": [{"event": "absence", "person": "Ann", "days": "tue", **ward}]}
    assert notes(problem.with_data) == notes(apply_events, problem, [], events) == []


EVENTS = """
roster | {event: new_person, id: Cy, tags: No-Nights} | Did you mean 'no-nights'?
roster | {event: new_person, id: Cy, tags: agency} | no rule uses the tag 'agency'
roster | {event: new_person, id: ann} | Did you mean 'Ann'?
roster | {event: new_person, id: Cy, tags: no-nights} | -
transport | {event: new_person, ward: Elm, id: Cy, tags: No-Nights} | Did you mean 'no-nights'?
appointments | {event: workplace_down, workplace: CT, start: '2027-03-01 2:00'} | 14:00 may be meant
appointments | {event: workplace_down, workplace: CT, start: 2027-04-01} | outside the period
appointments | {event: emergency, id: Bo, appointments: ct, within_minutes: 2} | 120 may be meant
appointments | {event: arrival, id: Bo, appointments: ct, available: {days: sat}} | on no day
surgery | {event: room_lost, room: T1, start: '2027-03-01 08:00', end: '2027-03-01 08:30'} | over
blocks | {event: room_lost, room: T1, days: sat} | loses none
blocks | {event: demand, ward: Ortho, min_days: 40} | its rooms have 5
surgery | {event: emergency, id: P2, type: hip, ward: ortho} | Did you mean 'Ortho'?
surgery | {event: emergency, id: P2, type: hip, ward: Eyes} | P2 cannot be planned
teams | {event: urgent, id: T2, minutes: 30, kind: General} | Did you mean 'general'?
admissions | {event: room_closed, room: R, days: 2027-03-01} | the room stays open
"""


@pytest.mark.parametrize("case", EVENTS.strip().splitlines())
def test_a_doubtful_event_gets_a_note(case, here):
    kind, event, expected = case.split(" | ")
    now = "2027-03-03" if kind == "admissions" else f"{DAY} 09:00"
    write("events.yaml", kind, {"now": now, "events": [yaml.safe_load(event)]})
    found = notes(apply_events, build(kind), [], "events.yaml")
    assert len(found) == (expected != "-"), found
    for text in found:
        assert expected in text
        assert text.startswith("events.yaml, line")
        assert "events[1]" in text


@pytest.mark.parametrize(
    ("start", "end", "minutes"),
    [
        ("01:30+01:00", "09:00", 510),
        ("01:30+01:00", "01:15+00:00", 45),
        ("00:30", "01:15+00:00", 105),
        ("01:15+00:00", "01:30+01:00", None),
        ("09:00", "01:30+01:00", None),
    ],
)
def test_a_period_across_the_clock_change(start, end, minutes):
    closed = {"start": f"2027-10-31 {start}", "end": f"2027-10-31 {end}"}
    tree = changed("appointments", "workplaces.0.closed", closed)
    tree |= {"start": "2027-10-31", "timezone": "Europe/London"}
    if minutes is None:
        with pytest.raises(InputError, match="ends before it starts"):
            build("appointments", tree)
        return
    clinic = build("appointments", tree)
    first, last = clinic.timeline.period(clinic.workplaces[0].closed[0])
    assert last - first == minutes


def test_a_problem_of_ones_own_gets_notes_from_its_field_types():
    class Round(Data):
        floor: Annotated[Id, Name("floor")]
        opens: Clock
        closes: Annotated[Clock, Ends("opens")]

    class Plan(Data):
        rounds: tuple[Round, ...]

    class Rounds(Problem):
        data_type = Plan
        schedule = assignment = disturb = show = None

        def build(self):
            self.model = Model()

    rounds = [
        {"floor": "Top", "opens": "9:00", "closes": "17:00"},
        {"floor": "top", "opens": "9:00", "closes": "5:00"},
    ]
    found = notes(Rounds, {"rounds": rounds})
    assert [text.split(":")[0] for text in found] == ["rounds[2].floor", "rounds[2].closes"]
