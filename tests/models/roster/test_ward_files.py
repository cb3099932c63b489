import codecs
import json
from pathlib import Path

import pytest

import wardplan as wp
from wardplan.core.errors import InputWarning

WARD = """\
wardplan: 1
problem: roster
start: 2027-03-01
days: 7
shifts:
  - {id: N, start: 21:00, end: 7:30}
  - {id: NO, start: 7:30, end: "15:00"}
staff:
  - id: 007
    name: Zoë
  - {id: on, tags: [yes]}
rules:
  - rule: cover
    shifts: NO
    min: 1
"""


def load(text, encoding="utf-8"):
    Path("ward.yaml").write_bytes(text.encode(encoding))
    return wp.load("ward.yaml")


@pytest.fixture(autouse=True)
def _in_a_folder(here):
    pass


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_ids_and_times_stay_as_typed_and_survive_a_round_trip(suffix):
    roster = load(WARD)
    assert [shift.id for shift in roster.shifts] == ["N", "NO"]
    assert [person.id for person in roster.people] == ["007", "on"]
    assert str(roster.shifts[0].end) == "07:30:00"
    wp.save(roster, f"again.{suffix}")
    assert wp.load(f"again.{suffix}").data == roster.data


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("min: 1", "mn: 1", "line 15: rules[1].mn: 'mn' is not a key here. Did you mean 'min'?"),
        ("min: 1", "min: 1.5", "line 15: rules[1].min: '1.5' is not valid. Write a whole number."),
        ("min: 1", "min: 3\n    max: 2", "line 13: rules[1]: this is not valid. The least, 3, is"),
        ("min: 1", "min: 1\n    min: 2", "line 16: the key 'min' is already on line 15"),
        ("min: 1", "min: [1", "Check the indentation"),
        ("min: 1", "min: 1\n    days: 2027-04-01", "line 16: rules[1].days: the day 2027-04-01 is"),
        ("min: 1", "min: 1\n    days: mondy", "Did you mean 'mon'?"),
        ("rule: cover", "rule: covr", "line 13: rules[1].rule: there is no rule 'covr'. Did you"),
        (
            "shifts: NO",
            "shifts: no",
            "line 14: rules[1].shifts: there is no shift or tag 'no'. Did",
        ),
        ("id: on", "id: '007'", "line 11: staff[2].id: the id '007' is used twice"),
        ("21:00", "25:00", "line 6: shifts[1].start: '25:00' is not valid. Write a clock time"),
        (
            "2027-03-01",
            "01/03/2027",
            "line 3: start: '01/03/2027' is not valid. Such a date could be",
        ),
        ("days: 7", "days: 7\ntimezone: Europe/Londn", "Did you mean 'Europe/London'?"),
        (
            "days: 7",
            "days: 7\nhistory: {on: [N, X]}",
            "line 5: history.on[2]: there is no shift 'X'",
        ),
        ("days: 7\n", "", "the key 'days' is missing"),
        ("wardplan: 1", "wardplan: 2", "line 1: wardplan: the format version '2' is unknown"),
        ("name: Zoë", "name: !!python/object/apply:os.getcwd []", "line 10: staff[1].name: this"),
        ("name: Zoë", "name: " + "[" * 50 + "]" * 50, "nested more than"),
    ],
)
def test_a_fault_names_file_line_value_and_fix(old, new, message):
    with pytest.raises(wp.InputError) as caught:
        load(WARD.replace(old, new))
    assert len(caught.value.faults) == 1
    assert str(caught.value).startswith("ward.yaml")
    assert message in str(caught.value)


def test_all_faults_come_at_once():
    with pytest.raises(wp.InputError) as caught:
        load(
            WARD
            + "  - {rule: run, people: X, max: 1}\npins: [{person: on, day: 2027-03-01, shift: Q}]"
        )
    assert [fault.line for fault in caught.value.faults] == [16, 17]


def test_aliases_work_but_cannot_blow_up():
    merged = WARD.replace("- rule: cover", "- &c\n    rule: cover") + "  - {<<: *c, shifts: N}\n"
    assert [rule.shifts for rule in load(merged).data.rules] == [("NO",), ("N",)]
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))
    with pytest.raises(wp.InputError, match="expands to more than"):
        load(bomb)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert load(WARD.replace("\n", line_end), encoding).data == load(WARD).data


def test_a_code_page_is_read_with_a_warning():
    with pytest.warns(InputWarning, match="cp1252"):
        assert load(WARD, "cp1252").people[0].name == "Zoë"


def test_json_with_tabs_and_escapes_has_line_numbers():
    wp.save(load(WARD), "ward.json")
    tree = json.loads(Path("ward.json").read_text("utf-8"))
    tree["name"] = "\U0001f3e5"
    Path("ward.json").write_bytes(codecs.BOM_UTF8 + json.dumps(tree, indent="\t").encode())
    assert wp.load("ward.json").data.name == tree["name"]
    Path("ward.json").write_text(json.dumps({**tree, "days": 0}, indent="\t"))
    with pytest.raises(wp.InputError, match="line 5: days"):
        wp.load("ward.json")


@pytest.mark.parametrize("suffix", ["json", "yaml", "roster"])
def test_a_schedule_survives_each_format(suffix):
    roster = wp.generate("ward", staff=10, days=3)
    result = wp.solve(roster)
    wp.save(roster, f"out.{suffix}", result)
    wp.save(roster, "again.json", f"out.{suffix}")
    rows = json.loads(Path("again.json").read_text())["schedule"]
    assert rows == [row.model_dump(mode="json") for row in result.schedule]


def test_a_failed_write_leaves_the_old_file_whole(here, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    roster = load(WARD)
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(wp.InputError, match="No space left"):
        wp.save(roster, "ward.yaml")
    assert [path.read_text("utf-8") for path in here.iterdir()] == [WARD]


def test_the_preset_has_the_papers_size_and_follows_its_seed():
    roster = wp.generate("ward", seed=1)
    assert (len(roster.people), len(roster.days) * len(roster.shifts), len(roster.tasks)) == (
        36,
        21,
        3,
    )
    assert 7 * sum(getattr(rule, "exactly", 0) for rule in roster.data.rules) == 112
    assert roster.data == wp.generate("ward", seed=1).data != wp.generate("ward", seed=2).data
