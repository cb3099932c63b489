import datetime as dt
from itertools import combinations

import pytest

import wardplan as wp
from tests.support.commands import answer

LOG = """Case,Room,Start,Minutes
007,1,3/1/27 8:00,90
008,1,3/1/27 9:00,60
009,2,3/1/27 8:00,30
010,2,3/2/27 8:00,30
"""
MAPPING = {
    "columns": {"id": "Case", "room": "Room", "start": "Start", "minutes": "Minutes"},
    "date_order": "month-first",
    "open": {"start": "08:00", "end": "10:00"},
}


def read(here, text=LOG, **changes):
    (here / "log.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return wp.import_cases("log.csv", {**MAPPING, **changes})


def test_an_overlap_is_found_and_planned_away(here):
    day = read(here)[dt.date(2027, 3, 1)]
    [overlap] = wp.check(day.problem, day.booked).violations
    assert (overlap.rule, overlap.where["room"]) == ("One operation in a room", "1")
    assert wp.solve(day.problem).levels == [0, 180]


def test_a_log_as_a_spreadsheet_saves_it_reads_the_same(here):
    clean = {date: day.booked for date, day in read(here).items()}
    messy = "Theatre log\r\n\r\n" + LOG.replace(",", ";").replace("Case", " CASE ").replace(
        "\n", "\r\n"
    )
    assert {date: day.booked for date, day in read(here, messy.encode("utf-16")).items()} == clean


def test_faults_name_the_line_the_column_and_the_setting(here):
    with pytest.raises(wp.InputError, match="date_order"):
        read(here, date_order=None)
    with pytest.raises(wp.InputError, match=r"log.csv, row 3, column Minutes: 'an hour'"):
        read(here, LOG.replace(",60", ",an hour"))


def test_the_command_writes_what_check_reads(here):
    read(here)
    (here / "map.json").write_text(str(MAPPING).replace("'", '"'))
    outputs = "--out", "day.yaml", "--out-schedule", "booked.json"
    answer("import", "log.csv", "--mapping", "map.json", "--day", "2027-03-01", *outputs)
    assert not answer("check", "day.yaml", "booked.json", code=1)["valid"]


def test_the_public_log_has_overlaps_where_plain_arithmetic_finds_them(public_data):
    columns = {
        "id": "Encounter ID",
        "room": "OR Suite",
        "start": "OR Schedule",
        "minutes": "Booked Time (min)",
    }
    path = public_data / "case-log" / "2022_Q1_OR_Utilization.csv"
    log = wp.import_cases(path, {**MAPPING, "columns": columns})
    assert len(log) == 62
    found, expected = [], []
    for date in list(log)[::6]:
        day = log[date]
        ends = {r.id: dt.timedelta(minutes=r.minutes) for r in day.problem.data.requests}
        pairs = ((a, b) for a, b in combinations(day.booked, 2) if a.room == b.room)
        expected.append({a.room for a, b in pairs if b.start < a.start + ends[a.request]})
        broken = wp.check(day.problem, day.booked).violations
        found.append({v.where["room"] for v in broken if v.rule == "One operation in a room"})
    assert found == expected
    assert any(expected)
