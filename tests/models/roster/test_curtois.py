import re
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.wards import verdict

SMALL = """\
SECTION_HORIZON
7
SECTION_SHIFTS
E,480,
L,600,E|L
SECTION_STAFF
# Ids may be the same as shifts'.
E,E=7|L=1,2400,960,3,2,2,0
B,E=7|L=0,2400,0,5,1,1,1
SECTION_DAYS_OFF
B,0,6
SECTION_SHIFT_ON_REQUESTS
E,1,L,2
SECTION_SHIFT_OFF_REQUESTS
B,2,E,3
SECTION_COVER
2,E,3,100,1
3,E,-0,100,1
"""


@pytest.fixture
def small(here):
    Path("small.txt").write_text(SMALL)
    return wp.load("small.txt")


def test_a_roster_scored_by_hand(small):
    scored = verdict(small, E=". E E", B=". . E E")
    assert scored.valid
    assert scored.costs == {
        "On requests": 2,
        "Off requests": 3,
        "Under cover": 100,
        "Over cover": 1,
    }


def test_the_text_format_is_written_back(small):
    wp.save(small, "again.txt")
    assert wp.load("again.txt").data == small.data
    with pytest.raises(wp.InputError, match="no place for start"):
        wp.save(wp.generate("ward"), "ward.txt")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("E,1,L,2", "E,1,X,2", "line 13: there is no shift or tag 'X'"),
        ("E,1,L,2", "E,1,L", "line 13: this row has 3 fields"),
        ("B,0,6", "B,0,7", "line 11: the day 7 is outside the period"),
        ("L,600", "L,long", "line 5: the length is 'long'"),
        ("SECTION_COVER", "SECTION_COVR", "Did you mean 'SECTION_COVER'"),
        (SMALL[SMALL.index("SECTION_COVER") :], "", "SECTION_COVER is missing"),
    ],
)
def test_faults_name_their_line(here, old, new, message):
    Path("bad.txt").write_text(SMALL.replace(old, new))
    with pytest.raises(wp.InputError, match=message):
        wp.load("bad.txt")


def test_xml_entities_are_refused(small):
    Path("x.roster").write_text('<!DOCTYPE r [<!ENTITY a "E">]><Roster>&a;</Roster>')
    with pytest.raises(wp.InputError, match="entities are not expanded"):
        wp.check(small, "x.roster")


@pytest.mark.parametrize("number", range(1, 21))
def test_published_rosters_have_their_published_cost(public_data, number):
    roster = wp.load(public_data / f"rostering/instances/Instance{number}.txt")
    paths = sorted((public_data / "rostering/solutions").glob(f"Instance{number}.Solution.*"))
    assert paths
    for path in paths:
        scored = wp.check(roster, path)
        assert (scored.valid, scored.objective) == (True, int(path.name.split(".")[2]))


def test_a_spoilt_published_roster_names_rule_person_and_day(public_data, here):
    roster = wp.load(public_data / "rostering/instances/Instance1.txt")
    text = (public_data / "rostering/solutions/Instance1.Solution.607.roster").read_text()
    extra = r"\g<0><Assign><Day>0</Day><Shift>D</Shift></Assign>"
    Path("spoilt.roster").write_text(re.sub('<Employee ID="A">', extra, text))
    found = [(v.rule, v.where) for v in wp.check(roster, "spoilt.roster").violations]
    assert ("Days off", {"person": "A", "day": 0}) in found


@pytest.mark.parametrize(("number", "cost"), [(1, 607), (2, 828), (3, 1001)])
def test_auto_proves_the_small_optima(public_data, number, cost):
    roster = wp.load(public_data / f"rostering/instances/Instance{number}.txt")
    result = wp.solve(roster, time_limit=180)
    assert (result.status, result.objective, result.bound) == ("optimal", cost, cost)
