"""Tables as people really save them."""

import datetime as dt
import zipfile
from pathlib import Path

import openpyxl
import pytest

import wardplan as wp
from tests.support.commands import answer
from tests.support.samples import edit_book, write_csv
from wardplan.instances.sheets import tables

CLEAN = {
    "settings": [
        ["setting", "value"],
        ["wardplan", "1"],
        ["problem", "roster"],
        ["start", "2027-03-01"],
        ["days", "3"],
    ],
    "shifts": [["id", "start", "end"], ["E", "07:30", "15:00"]],
    "staff": [
        ["id", "name", "hours_per_week", "tags"],
        ["007", "Zoë Müller", "37.5", "senior, new"],
        ["8", "Bo", "20", ""],
    ],
    "rules": [["rule", "days", "min", "combined"], ["cover", "2027-03-01..2027-03-02", "1", "yes"]],
}


def folder(name="ward", tables=CLEAN, **form):
    Path(name).mkdir(exist_ok=True)
    for table, rows in tables.items():
        write_csv(f"{name}/{table}.csv", rows, **form)
    return name


def workbook(tables):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([cell if cell != "" else None for cell in row])
    book.save("ward.xlsx")
    return "ward.xlsx"


def changed(**cells):
    """CLEAN with each cell that is a key, such as `07:30`, replaced."""
    return {name: [[cells.get(x, x) for x in row] for row in rows] for name, rows in CLEAN.items()}


@pytest.fixture
def clean(here):
    data = wp.load(folder("clean")).data
    assert (data.staff[0].id, data.staff[0].tags, data.shifts[0].start) == (
        "007",
        ("senior", "new"),
        dt.time(7, 30),
    )
    return data


@pytest.mark.filterwarnings("ignore::wardplan.core.errors.InputWarning")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(("delimiter", "end"), [(";", "\r\n"), ("\t", "\r"), (",", "\n")])
def test_encodings_separators_and_line_ends(clean, encoding, delimiter, end):
    saved = folder(
        tables=changed(**{"37.5": "37,5"}),
        encoding=encoding,
        delimiter=delimiter,
        lineterminator=end,
    )
    assert wp.load(saved).data == clean


@pytest.mark.parametrize("save", [lambda tables: folder(tables=tables), workbook])
def test_titles_headings_notes_and_empty_rows(clean, save):
    messy = {
        f"{name.title()} ": [
            ["Larch Ward, spring"],
            [],
            [
                "",
                *(f" {x.replace('_', ' ').upper()} " for x in rows[0]),
                "Notes" * (name != "settings"),
            ],
            *(
                x
                for row in rows[1:]
                for x in (["", *row, "ask Jo" * (name != "settings")], ["", ""])
            ),
        ]
        for name, rows in changed(cover="Cover", yes="Ja").items()
    }
    assert wp.load(save(messy | {"# old": [["anything"]]})).data == clean


@pytest.mark.parametrize(
    "clock",
    [
        "7:30",
        "07.30",
        "7:30 AM",
        "07:30:00",
        0.3125,
        "0,3125",
        dt.time(7, 30),
        dt.time(7, 29, 59, 999000),
    ],
)
def test_times(clean, clock):
    assert wp.load(workbook(changed(**{"07:30": clock}))).data == clean


@pytest.mark.parametrize(
    "date",
    [
        dt.datetime(2027, 3, 1),
        46447,
        "1 March 2027",
        "Mon 1 Mar 2027",
        "Mar 1, 2027",
        "01-Mar-27",
        "2027/3/1",
    ],
)
def test_dates(clean, date):
    assert (
        wp.load(workbook(changed(**{"2027-03-01": date, "8": 8, "20": 20.0, "yes": True}))).data
        == clean
    )


def test_an_id_shown_with_leading_zeros_keeps_them(clean):
    book = openpyxl.load_workbook(workbook(changed(**{"007": 7})))
    book["staff"]["A2"].number_format = "000"
    book.save("ward.xlsx")
    assert wp.load("ward.xlsx").data == clean


def test_a_date_that_could_go_either_way_names_the_setting(clean):
    either = changed(**{"2027-03-01": "01/03/2027", "2027-03-01..2027-03-02": "1.3.27..2.3.27"})
    errors = answer("solve", folder(tables=either), code=2)["errors"]
    assert len(errors) == 2
    assert all("day-first or month-first" in x and "`date_order`" in x for x in errors)
    assert wp.load("ward", date_order="day-first").data == clean
    either["settings"].append(["Date order", "Day first"])
    assert wp.load(folder(tables=either)).data == clean


def test_a_schedule_is_read_in_its_problems_date_order(clean):
    write_csv(
        "s.csv", [["Person", "Day", "Shift"], ["8", "01/03/2027", "E"], ["8", "02/03/2027", "E"]]
    )
    assert answer("check", "clean", "s.csv", "--date-order", "day-first")["valid"]
    assert "--date-order" in answer("check", "clean", "s.csv", code=2)["errors"][0]


def test_all_errors_come_at_once_with_sheet_row_column_value_and_fix(here):
    bad = changed(
        **{
            "20": "lots",
            "37.5": "1,234",
            "15:00": "25:00",
            "yes": "maybe",
            "tags": "tag",
            "Bo": "#N/A",
        }
    )
    errors = answer("solve", workbook(bad | {"staf": [["id"]]}), code=2)["errors"]
    expected = [
        "sheet staff, row 1, column D (tag): 'tag' is not a column of this table.",
        "sheet staf: there is no table 'staf'. Did you mean 'staff'?",
        "sheet staff, row 2, column C (hours_per_week): '1,234' is not valid. It could be 1234 or",
        "sheet staff, row 3, column B (name): '#N/A' is not valid. The cell shows an error",
        "sheet staff, row 3, column C (hours_per_week): 'lots' is not valid. Write a number",
        "sheet shifts, row 2, column C (end): '25:00' is not valid. Write a clock time",
        "sheet rules, row 2, column D (combined): 'maybe' is not valid. Write yes or no.",
    ]
    assert len(errors) == len(expected)
    assert [x for x in expected if not any(e.startswith(f"ward.xlsx, {x}") for e in errors)] == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,hours_per_week\nA,37,5\n", "staff.csv, row 2, column C: '5' has no heading"),
        ('id,name\nA,"Ann\nB,Bo\n', "staff.csv, row 2: this is not CSV"),
        ("id,name,Name\nA,x,y\n", "is there twice"),
        ("id\nA\nA\n", "staff.csv, row 3, column A (id): the id 'A' is used twice"),
        ("A,Ann\nB,Bo\n", "there is no header"),
    ],
)
def test_what_would_be_misread_is_refused(here, text, message):
    Path(folder(), "staff.csv").write_text(text)
    assert message in "\n".join(answer("solve", "ward", code=2)["errors"])


def test_events_can_be_a_table(clean):
    write_csv(
        "s.csv", [["person", "day", "shift"], ["8", "2027-03-01", "E"], ["8", "2027-03-02", "E"]]
    )
    write_csv("e.csv", [["event", "person", "days"], ["absence", "8", "2 March 2027"]])
    changes = answer("repair", "clean", "s.csv", "--events", "e.csv")["changes"]
    assert [(x["where"]["person"], x["after"]) for x in changes] == [("007", "E"), ("8", "off")]
    Path("e.yaml").write_text("events:\n  - {event: absence, person: '8', days: 2027-03-02}")
    errors = answer("repair", "clean", "s.csv", "--events", "e.yaml", code=2)["errors"]
    assert "wardplan: 1" in errors[0]


def repacked(change):
    with zipfile.ZipFile(workbook(CLEAN)) as old:
        members = {name: change(name, old.read(name)) for name in old.namelist()}
    with zipfile.ZipFile("ward.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in members.items():
            new.writestr(name, content)
    return "ward.xlsx"


def test_a_workbook_that_unpacks_too_far_is_refused(here, monkeypatch):
    monkeypatch.setattr(tables, "MOST_UNPACKED_BYTES", 2**20)
    with pytest.raises(wp.InputError, match="unpacks to more than 1 MB"):
        wp.load(repacked(lambda name, content: content + b" " * 2**18))


def test_entities_in_a_workbook_are_not_expanded(here):
    entity = b'<!DOCTYPE x [<!ENTITY a "b">]>'
    with pytest.raises(wp.InputError, match="XML entities"):
        wp.load(repacked(lambda name, content: entity + content if "sheet2" in name else content))


def test_a_formula_with_no_value_and_a_far_cell_are_refused(here):
    edit_book(workbook(CLEAN), "staff", C2="=30+7.5")
    with pytest.raises(wp.InputError, match="formulas with no values"):
        wp.load("ward.xlsx")
    edit_book(workbook(CLEAN), "staff", XFD1048576="x")
    with pytest.raises(wp.InputError, match="row 1048576, column XFD"):
        wp.load("ward.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "problem: blocks\ndays: 3660\nwards: [{id: W}]\nrooms: ["
        + ",".join(f"{{id: R{i}}}" for i in range(900))
        + "]",
        "problem: surgery\nstart: 2027-03-01\ndays: 366\nstep_minutes: 1\nopen: {}\n"
        "rooms: [{id: A}, {id: B}]\ntypes: [{id: t, minutes: 5}]\nrequests: [{id: P, type: t}]",
    ],
)
def test_too_large_a_model_is_refused_before_it_is_built(here, text):
    Path("p.yaml").write_text(f"wardplan: 1\n{text}")
    assert "and may have" in answer("solve", "p.yaml", code=2)["errors"][0]


def test_a_failed_write_leaves_every_old_table_whole(clean, monkeypatch):
    problem, written = wp.load("clean"), []
    before = {path: path.read_bytes() for path in Path("clean").iterdir()}

    def fsync(descriptor):
        written.append(descriptor)
        if len(written) == 3:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fsync)
    with pytest.raises(wp.InputError, match="No space left"):
        wp.save(problem, "clean")
    assert {path: path.read_bytes() for path in Path("clean").iterdir()} == before


def test_rows_sorted_above_the_header_are_not_lost(clean):
    header, first, second = CLEAN["staff"]
    errors = answer("solve", folder(tables=CLEAN | {"staff": [first, header, second]}), code=2)
    assert "row 1: there is a row above the header" in errors["errors"][0]
    assert wp.load(folder(tables=CLEAN | {"settings": CLEAN["settings"][::-1]})).data == clean


def test_a_merged_cell_holds_for_all_that_it_covers(here):
    rules = [["rule", "days", "weight"], ["unavailable", "Mon", 5], ["", "Tue", ""]]
    book = openpyxl.load_workbook(path := workbook(CLEAN | {"rules": rules}))
    book["rules"].merge_cells("A2:A3")
    book["rules"].merge_cells("C2:C3")
    book.save(path)
    assert [rule.weight for rule in wp.load(path).data.rules] == [5, 5]


def test_a_number_that_could_be_a_time_or_a_share_of_a_day_is_refused(here):
    errors = answer("solve", workbook(changed(**{"07:30": 0.3})), code=2)["errors"]
    assert "Write it as 00:30" in errors[0]
