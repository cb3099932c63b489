"""What users have from commit 8946ba9 keeps working.

`files/` was written by that commit, in format 1, and `surface.json` lists its public names with
their parameters (`*` marks a keyword), its flags and its methods' settings. Neither is ever edited.
"""

import inspect
import json
import pkgutil
from pathlib import Path

import pytest
import typer

import wardplan as wp
from tests.support.commands import answer
from wardplan.cli.app import app

FILES = Path(__file__).with_name("files")
EXPECTED = json.loads((FILES / "expected.json").read_text())
SURFACE = json.loads(Path(__file__).with_name("surface.json").read_text())

pytestmark = pytest.mark.filterwarnings("ignore::wardplan.InputWarning")


@pytest.mark.parametrize("preset", EXPECTED)
def test_stored_problems_and_schedules_open_whole(preset):
    folder = FILES / preset
    problems = [wp.load(path) for path in (*folder.glob("problem.*"), folder / "tables")]
    assert [problem.data for problem in problems] == [problems[0].data] * 4
    for problem, schedule in zip(problems, folder.glob("schedule.*"), strict=True):
        verdict = wp.check(problem, schedule)
        assert (verdict.valid, verdict.levels) == (True, EXPECTED[preset]["levels"])


@pytest.mark.parametrize("folder", sorted((FILES / "examples").iterdir()), ids=lambda x: x.name)
def test_stored_events_open(folder):
    problem = wp.load(folder / f"{folder.name}.yaml")
    repair = wp.repair(problem, folder / "schedule.json", folder / "events.yaml", time_limit=0)
    assert repair.problem.data != problem.data


def test_every_name_takes_the_arguments_that_it_did():
    for name, listed in SURFACE["names"].items():
        found, wanted = pkgutil.resolve_name(name), listed.split()
        if hasattr(found, "model_fields"):
            assert {word[1:] for word in wanted} <= found.model_fields.keys(), name
        elif wanted:
            now = [x for x in inspect.signature(found).parameters if x != "self"]
            positional = [word for word in wanted if word[0] != "*"]
            assert now[: len(positional)] == positional, name
            assert {word.lstrip("*") for word in wanted} <= set(now), name


def test_every_flag_method_and_setting_is_there():
    commands = typer.main.get_command(app).commands
    for name, flags in SURFACE["flags"].items():
        assert set(flags.split()) <= {flag for x in commands[name].params for flag in x.opts}
    methods = {x["name"]: x["settings"] for x in answer("list", "methods")["methods"]}
    for name, settings in SURFACE["methods"].items():
        assert set(settings.split()) <= methods[name].keys(), name
