"""Every problem and schedule survives each format; damaged files are refused, never misread."""

import json
import re
import zipfile
from pathlib import Path
from random import Random

import jsonschema
import pytest
import yaml

import wardplan as wp
from tests.support.commands import run
from tests.support.samples import PRESETS, read_csv, solved
from wardplan.api import read
from wardplan.models.roster import Roster

AWKWARD = [
    "=1+1",
    "007",
    "-5",
    "@me",
    "'=x",
    "a, b",
    "x;y",
    "[Bo]",
    "Zoë",
    "李",
    "<b>&",
    "NO",
    '"q"',
    "#1",
    "1/2/2027",
    "<r>x</r>",
]


@pytest.mark.parametrize("name", ["p.yaml", "p.json", "p.xlsx", "p"])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_problem_survives_each_format(preset, name, here):
    for seed in range(2):
        problem = wp.generate(preset, seed=seed, **PRESETS[preset][0])
        wp.save(problem, name)
        assert wp.load(name).data == problem.data


@pytest.mark.parametrize("form", ["xlsx", "csv"])
@pytest.mark.parametrize("name", wp.examples())
def test_an_example_is_the_same_as_a_template(name, form, here):
    wp.example(name, "plain")
    wp.example(name, "sheets", format=form)
    sheets = wp.load(f"sheets/{name}{'.xlsx' * (form == 'xlsx')}")
    assert sheets.data == wp.load(f"plain/{name}.yaml").data


@pytest.mark.parametrize("name", ["s.yaml", "s.json", "s.xlsx", "s.csv"])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_schedule_survives_each_format(preset, name, here):
    problem, result = solved(preset)
    wp.save(problem, name, result)
    values, malformed = read(problem, name)
    assert (problem.schedule(values), malformed) == (result.schedule, [])


@pytest.mark.parametrize("seed", range(6))
def test_awkward_text_survives_and_is_never_a_formula(seed, here):
    random = Random(seed)
    people, tags = random.sample(AWKWARD, 8), [f"t {x}" for x in random.sample(AWKWARD, 3)]
    shifts = random.sample(["E*", "E", "=A", "01", "L,"], 3)
    roster = Roster(
        {
            "name": people[0],
            "days": 2,
            "shifts": [{"id": x, "hours": 7.5} for x in shifts],
            "staff": [
                {"id": x, "name": random.choice(AWKWARD), "tags": tags[:i]}
                for i, x in enumerate(people)
            ],
            "history": {people[1]: shifts},
            "rules": [
                {"rule": "cover", "min": 2},
                {"rule": "fair_share", "weight": 0.25, "carry_over": dict.fromkeys(people[:4], 1)},
            ],
        }
    )
    result = wp.solve(roster, "cpsat", workers=1)
    for problem, schedule in ("p.xlsx", "s.xlsx"), ("p", "s.csv"):
        wp.save(roster, problem)
        wp.save(roster, schedule, result)
        assert wp.load(problem).data == roster.data
        assert read(roster, schedule)[0].tolist() == result.values.tolist()
    cells = [x for path in Path().rglob("*.csv") for row in read_csv(path) for x in row]
    assert not [x for x in cells if x.startswith(tuple("=+-@"))]
    for path in Path().glob("*.xlsx"):
        with zipfile.ZipFile(path) as book:
            assert not any(b"<f>" in book.read(name) for name in book.namelist())


def damage(raw, random):
    at, length = random.randrange(len(raw)), random.choice([1, 1, 3, 40])
    return random.choice(
        [
            raw[:at],
            raw[:at] + raw[at + length :],
            raw[:at] + random.randbytes(length) + raw[at + length :],
            raw[:at] + random.choice([b'"', b",", b"\n", b";", b"[", b"{", b":"]) + raw[at:],
        ]
    )


@pytest.mark.filterwarnings("ignore::wardplan.core.errors.InputWarning")
@pytest.mark.parametrize("preset", PRESETS)
def test_a_damaged_file_never_gives_a_traceback(preset, here):
    (problem, result), random, refused = solved(preset), Random(preset), 0
    for name in "p.xlsx", "p", "p.yaml":
        wp.save(problem, name)
    for name in "s.xlsx", "s.csv", "s.json":
        wp.save(problem, name, result)
    tables = [path for path in Path("p").iterdir() if len(read_csv(path)) > 1]
    cases = [
        ("p.xlsx", "s.csv", 0),
        ("p.yaml", "s.json", 0),
        ("p.yaml", "s.xlsx", 1),
        ("p.yaml", "s.csv", 1),
        ("p.yaml", "s.json", 1),
    ]
    for *files, which in [*cases * 2, *[("p", "s.csv", None)] * 8]:
        path = random.choice(sorted(tables)) if which is None else Path(files[which])
        whole = path.read_bytes()
        path.write_bytes(damage(whole, random))
        outcome = run("check", *files, "--json")
        answer = json.loads(outcome.stdout)
        path.write_bytes(whole)
        refused += outcome.exit_code == 2
        assert (outcome.exit_code == 2) == bool(answer.get("errors"))
        # Damaged text can be other valid text. A workbook has checksums, so it cannot.
        if path.suffix == ".xlsx" and outcome.exit_code != 2:
            assert answer["levels"] == list(result.levels)
    assert refused >= 6


@pytest.mark.parametrize("name", wp.examples())
def test_the_schema_takes_each_example_and_refuses_a_misspelt_key(name, here):
    wp.example(name, ".")
    tree = yaml.safe_load(
        re.sub(r"(?<![\w.-])(\d{4}-\d\d-\d\d)(?=[,}\n])", r'"\1"', Path(f"{name}.yaml").read_text())
    )
    schema = json.loads(run("schema", tree["problem"]).stdout)
    jsonschema.validate(tree, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(tree | {"ruels": []}, schema)


@pytest.mark.parametrize("name", ["ward.xlsx", "ward"])
def test_ids_that_look_like_totals_or_headings_are_kept(name, here):
    ids = ["Ada", "Consultants", "Total", "Band 6", "NB: x", "Ben", "6 nurses"]
    shifts = [{"id": "E", "start": "07:00", "end": "15:00"}]
    staff = [{"id": each} for each in ids]
    roster = Roster({"start": "2027-03-01", "days": 2, "shifts": shifts, "staff": staff})
    wp.save(roster, name)
    assert wp.load(name).data == roster.data
