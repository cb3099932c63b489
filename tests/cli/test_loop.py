"""The planner edits a schedule, checks it, keeps some of it, and goes on to the next period."""

from pathlib import Path

import openpyxl
import pytest

import wardplan as wp
from tests.support.commands import answer, run
from tests.support.samples import PRESETS, edit_book, read_csv, solved, write_csv
from wardplan.api import read
from wardplan.core.errors import InputWarning
from wardplan.instances.schedules import save_schedule

WARD = """
wardplan: 1
problem: roster
start: 2027-03-01
days: 3
shifts: [{id: E, start: "07:00", end: "15:00"}, {id: N, start: "22:00", end: "07:00"}]
staff: [{id: Ann}, {id: Bo}, {id: Cy}]
rules:
  - {rule: cover, exactly: 1}
  - {rule: rest, hours: 11}
  - {rule: request, people: Ann, shifts: E, weight: 5}
  - {rule: request, people: Bo, shifts: N, weight: 2}
"""


@pytest.fixture
def ward(here):
    Path("ward.yaml").write_text(WARD)
    assert answer("solve", "ward.yaml", "--out", "r.xlsx", "--out", "r.csv")["objective"] == 0
    return "ward.yaml"


def duties(path, problem="ward.yaml"):
    roster = wp.load(problem)
    values = read(roster, path)[0]
    return {p.id: [roster.show(v, v.value(values)) for v in roster.duty[p]] for p in roster.people}


def test_check_says_what_the_edits_broke_and_cost(ward):
    assert answer("check", ward, "r.xlsx")["edits"]["changes"] == []
    edit_book("r.xlsx", "schedule", E4="off")
    found = answer("check", ward, "r.xlsx", code=1)
    assert [x["message"] for x in found["violations"]] == [
        "Cover: Tue 2 Mar, shift E: 0, needs exactly 1"
    ]
    assert found["edits"]["costs"] == {"Requests": 5}
    shown = run("check", ward, "r.xlsx").stdout
    assert "person Ann, Tue 2 Mar: E is now off" in shown
    assert "Requests +5" in shown
    assert answer("check", ward, "r.xlsx", "--against", "r.csv", code=1)["edits"] == found["edits"]


def test_kept_cells_and_rows_stay_and_the_rest_is_filled_in(ward):
    edit_book("r.xlsx", "schedule", E4="*", C6="yes", D6="N", E6=None, F6=None)
    answer("solve", ward, "--pin", "r.xlsx", "--out", "bad.json", code=1)
    edit_book("r.xlsx", "schedule", C6="x", E6="N")
    answer("solve", ward, "--pin", "r.xlsx", "--out", "new.json")
    assert duties("new.json") == {
        "Ann": ["E", "off", "E"],
        "Bo": ["off", "E", "N"],
        "Cy": ["N", "N", "off"],
    }


def test_pins_that_clash_are_explained(ward):
    edit_book("r.xlsx", "schedule", D4="N*", E4="E *")
    conflict = answer("solve", ward, "--pin", "r.xlsx", code=1)["explanation"]["conflict"]
    assert sorted(x["rule"] for x in conflict) == ["Minimum rest", "Pinned", "Pinned"]
    assert answer("explain", ward, "--pin", "r.xlsx", code=1)["minimal"]


def test_a_file_with_nothing_marked_is_refused(ward):
    for path in "r.xlsx", "r.csv":
        assert "nothing marked" in answer("solve", ward, "--pin", path, code=2)["errors"][0]


@pytest.mark.parametrize("preset", PRESETS)
def test_kept_rows_of_any_problem_stay(preset, here):
    problem, result = solved(preset)
    wp.save(problem, "p.json")
    wp.save(problem, "s.csv", result)
    header, *rows = read_csv("s.csv")
    for row in rows[::2]:
        row[header.index("keep")] = "yes"
    write_csv("s.csv", [header, *rows])
    pinned = wp.load("p.json")
    wp.pin(pinned, "s.csv")
    assert wp.check(pinned, result).valid
    # Taking away a row breaks a pin just if that row is kept.
    for number in 0, 1:
        less = [row for i, row in enumerate(result.schedule) if i != number]
        broken = {x.rule for x in wp.check(pinned, less).violations}
        assert ("Pinned" in broken) == (number == 0) or read(pinned, less)[
            0
        ].tolist() == result.values.tolist()


def test_one_periods_roster_is_the_next_ones_history(ward):
    later = (
        WARD.replace("03-01", "03-04")
        .replace("people: Ann", "people: Bo")
        .replace("weight: 2", "weight: 0")
    )
    Path("next.yaml").write_text(later)
    assert answer("solve", "next.yaml")["objective"] == 0
    for path in "r.xlsx", "r.csv":
        assert answer("solve", "next.yaml", "--history", path)["objective"] == 5
    assert wp.load("next.yaml", history="r.csv").data.history["Bo"] == ("N", "N", "N")
    assert (
        "does not reach up to" in answer("solve", ward, "--history", "r.csv", code=2)["errors"][0]
    )


@pytest.mark.parametrize("path", ["missing/r.html", "r.docx", "ward.yaml"])
def test_an_output_path_is_checked_before_the_search(ward, path, monkeypatch):
    monkeypatch.setattr("wardplan.solvers.run.solve", lambda *a, **k: pytest.fail("it searched"))
    assert path in answer("solve", ward, "--out", path, code=2)["errors"][0]


def test_a_grid_says_when_its_period_ends(ward):
    Path("next.yaml").write_text(WARD.replace("03-01", "03-05"))
    errors = answer("solve", "next.yaml", "--history", "r.xlsx", code=2)["errors"]
    assert "does not reach up to" in errors[0]
    with pytest.warns(InputWarning, match="everyone was off"):
        wp.load("next.yaml", history="r.csv")


def test_marks_last_for_the_next_round(ward):
    edit_book("r.xlsx", "schedule", D4="N*", E5="*")
    answer("solve", ward, "--pin", "r.xlsx", "--out", "again.xlsx")
    sheet = openpyxl.load_workbook("again.xlsx")["schedule"]
    assert [sheet[x].value for x in ("D4", "E5", "E4")] == ["N*", "*", "N"]


def test_a_workbook_never_drops_the_row_that_makes_a_schedule_invalid(here):
    problem, result = solved("surgery-day")
    twice = [*result.schedule, result.schedule[0]]
    assert not wp.report(problem, twice, "r.html").valid
    with pytest.raises(wp.InputError, match="listed twice"):
        wp.report(problem, twice, "r.xlsx")


def test_an_edited_end_gets_a_note(here):
    problem, result = solved("surgery-day")
    first, *rest = result.schedule
    save_schedule(problem, [first.model_copy(update={"end": first.start}), *rest], "r.csv")
    with pytest.warns(InputWarning, match="Only `start` is read"):
        assert wp.check(problem, "r.csv").valid
