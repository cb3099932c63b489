"""A Model is enough: it is run, saved, read back and drawn."""

import json
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.commands import answer
from tests.support.random_models import random_model
from wardplan.models.bare import as_problem

MODEL = """
import wardplan as wp

def model():
    made = wp.Model("Day <unit>")
    jobs = [made.interval("job", duration=n, latest_start=6, case=f"c{n}") for n in (2, 3)]
    room = made.integers("room", {"case": ["total", "=B"], "part": ["am", "pm"]}, 0, 2)
    made.add("Doctor", wp.NoOverlap(jobs))
    made.add("Chairs", wp.Cumulative(jobs, capacity=3, demands=[1, 2]))
    made.add("Rooms", wp.total(room) >= 8)
    made.minimize(wp.total(job.end for job in jobs), name="Finish")
    return made
"""


@pytest.fixture
def model(here):
    Path("model.py").write_text(MODEL)
    return wp.load("model.py")


@pytest.mark.parametrize("name", ["s.json", "s.yaml", "s.csv", "s.xlsx"])
def test_every_command_takes_a_model_file(model, name):
    assert answer("solve", "model.py", "--out", name)["objective"] == 7
    assert answer("check", "model.py", name)["costs"] == {"Finish": 7}
    assert answer("solve", "model.py", "--hint", name, "--method", "lns")["objective"] == 7
    assert answer("compare", "model.py", "--schedule", name)["results"][0]["gap"] == 0
    assert answer("explain", "model.py")["status"] == "feasible"
    answer("report", "model.py", name, "--out", "page.html")
    assert "Day &lt;unit&gt;" in Path("page.html").read_text()
    assert "no events" in answer("repair", "model.py", name, "--events", name, code=2)["errors"][0]


def test_rules_and_pins_apply_to_it(model):
    Path("rules.py").write_text(
        "from wardplan import rule\nlate = rule('Late')(lambda m: m.intervals[0].start >= 1)"
    )
    assert answer("solve", "model.py", "--rules", "rules.py")["objective"] == 8
    Path("pins.csv").write_text("variable,value\njob.start[c2],4\n")
    assert answer("solve", "model.py", "--pin", "pins.csv")["objective"] == 9


def test_its_figures(model):
    result = wp.solve(model)
    figures = as_problem(model).figures(result.values, wp.check(model, result))
    intervals, resources, chairs, room = figures
    assert [(bar.start, bar.end) for _, bars in intervals.lanes for bar in bars] == [(0, 2), (2, 5)]
    assert [head.text for head, _ in resources.lanes] == ["Doctor"]
    assert (chairs.steps, chairs.capacity) == ([(0, 1), (2, 2), (5, 0)], 3)
    assert (room.columns, [cell.text for cell in room.lines[1].cells]) == (["am", "pm"], [2, 2])


def test_an_edited_file_that_is_wrong_is_named(model):
    answer("solve", "model.py", "--out", "s.json")
    saved = json.loads(Path("s.json").read_text())
    saved["schedule"][0]["value"] = 99
    del saved["schedule"][-1]
    Path("s.json").write_text(json.dumps(saved))
    messages = [x["message"] for x in answer("check", "model.py", "s.json", code=1)["violations"]]
    assert ["cannot be 99" in messages[0], "has no value" in messages[1]] == [True, True]


def test_any_model_is_saved_and_drawn(here):
    for seed in range(40):
        model = random_model(seed)
        if (result := wp.solve(model, "cpsat", workers=1)).found:
            for name in "s.csv", "s.html", "s.xlsx":
                wp.save(model, name, result)
            assert (
                wp.check(model, "s.csv").levels == wp.check(model, "s.xlsx").levels == result.levels
            )


@pytest.mark.parametrize(
    ("code", "says"), [("x = 1", "has no `model`"), ("model = 1 / 0", "line 1")]
)
def test_a_bad_model_file_is_bad_input(here, code, says):
    Path("model.py").write_text(code)
    assert says in answer("solve", "model.py", code=2)["errors"][0]


def test_a_data_file_cannot_name_code_to_run(here):
    wp.example("transport", ".")
    Path("elm.py").write_text("open('ran', 'w')")
    Path("transport.yaml").write_text(
        Path("transport.yaml").read_text().replace("elm.yaml", "elm.py")
    )
    answer("solve", "transport.yaml", code=2)
    assert not Path("ran").exists()
