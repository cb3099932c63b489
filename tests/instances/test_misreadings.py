"""Cells and rows that could be misread: each gives the right value, a note or a refusal."""

import datetime as dt
import warnings
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import wardplan as wp
from tests.support.samples import PRESETS, solved, write_csv
from wardplan.api import read
from wardplan.core.errors import InputWarning
from wardplan.instances import documents
from wardplan.instances.pins import pin
from wardplan.instances.sources import Source
from wardplan.models.admissions import Admissions

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("error::wardplan.core.errors.InputWarning"),
]

STAFF = [
    ["id", "name", "hours_per_week"],
    ["N01", "Ann Lee", 37.5],
    ["N02", "Zoë Chan", 30],
    ["007", "Cy Diaz", 20],
]
IDS = ["N01", "N02", "007"]


def settings(problem, **values):
    values = {"wardplan": 1, "problem": problem, "start": "2027-03-01", "days": 3} | values
    return [["setting", "value"], *map(list, values.items())]


WARD = {
    "settings": settings("roster"),
    "shifts": [["id", "start", "end"], ["E", "07:00", "15:00"], ["L", "14:00", "22:00"]],
    "staff": STAFF,
    "rules": [["rule", "min"], ["cover", 1]],
}
CLINIC = {
    "settings": settings("appointments"),
    "workplaces": [["id"], ["CT"]],
    "workplaces.offers": [["for", "type", "minutes"], ["CT", "ct", 30]],
    "patients": [["id"], ["Ann"]],
    "patients.appointments": [["for", "type"], ["Ann", "ct"]],
}


def workbook(tables, edit=lambda book: None, path="p.xlsx"):
    """A cell may be a pair of a value and its number format."""
    book = openpyxl.Workbook()
    del book["Sheet"]
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, given in enumerate(row, 1):
                value, shown = given if isinstance(given, tuple) else (given, None)
                cell = sheet.cell(number, column, value)
                cell.number_format = shown or cell.number_format
    edit(book)
    book.save(path)
    return path


def folder(tables):
    Path("p").mkdir(exist_ok=True)
    for name, rows in tables.items():
        write_csv(f"p/{name}.csv", rows)
    return "p"


def table(*rows):
    write_csv("s.csv", rows)
    return "s.csv"


def noted(action, *arguments, **options):
    """What the action gives, and its notes as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        return action(*arguments, **options), "\n".join(str(x.message) for x in caught)


def shift(*cells, header=("start", "end")):
    return workbook(WARD | {"shifts": [["id", *header], ["E", *cells]]})


def ids(problem):
    return [person.id for person in problem.data.staff]


def with_formula(value):
    with xlsxwriter.Workbook("p.xlsx") as book:
        for name, rows in WARD.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_formula("B2", "=1+1", None, value)
    return "p.xlsx"


def test_a_formula_is_read_only_if_it_was_calculated():
    assert wp.load(with_formula(2)).data.rules[0].min == 2
    with pytest.raises(wp.InputError, match=r"rules, row 2, column B \(min\): '=1\+1'"):
        wp.load(with_formula(0))


def test_a_formula_among_the_notes_does_no_harm():
    staff = [["id", "notes"], ["A", "=1+1"]]
    assert ids(wp.load(workbook(WARD | {"staff": staff, "# sums": [["=2+2"]]}))) == ["A"]


@pytest.mark.parametrize("cell", ["#REF!", "=A1"])
@pytest.mark.parametrize(
    ("name", "row"), [("patients", 0), ("patients", 1), ("workplaces.offers", 1)]
)
def test_an_error_in_a_heading_or_an_id_is_refused(cell, name, row):
    rows = [list(x) for x in CLINIC[name]]
    rows[row][0] = cell
    with pytest.raises(wp.InputError, match=f"sheet {name}"):
        wp.load(workbook(CLINIC | {name: rows}))


@pytest.mark.parametrize(
    ("shown", "end"),
    [("yyyy-mm-dd hh:mm", dt.datetime(2027, 3, 2)), ("dd/mm/yyyy", dt.date(2027, 3, 2))],
)
def test_the_format_tells_midnight_from_the_whole_day(shown, end):
    closed = [["for", "start", "end"], ["CT", "2027-03-01", (dt.datetime(2027, 3, 2), shown)]]
    clinic = wp.load(workbook(CLINIC | {"workplaces.closed": closed}))
    assert clinic.data.workplaces[0].closed[0].end == end


def test_a_period_from_a_midnight_to_itself_is_that_day():
    closed = [["for", "start", "end"], ["CT", *[dt.datetime(2027, 3, 2)] * 2]]
    clinic = wp.load(workbook(CLINIC | {"workplaces.closed": closed}))
    assert clinic.data.workplaces[0].closed[0].end == dt.date(2027, 3, 2)


def test_serial_numbers_count_from_the_workbooks_own_epoch():
    tables = WARD | {"settings": settings("roster", start=44985)}
    path = workbook(tables, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert wp.load(path).data.start == dt.date(2027, 3, 1)


def test_a_hidden_sheet_is_passed_over_unless_it_is_a_table():
    def hide(book):
        book["Lists"].sheet_state, book["rules"].sheet_state = "veryHidden", "hidden"

    ward, notes = noted(wp.load, workbook(WARD | {"Lists": [["E"]]}, hide))
    assert len(ward.data.rules) == 1
    assert notes.startswith("p.xlsx, sheet rules: the sheet is hidden")
    assert "Lists" not in notes


def test_what_is_hidden_or_struck_out_is_read_with_a_note():
    def edit(book):
        staff = book["staff"]
        staff.row_dimensions[2].hidden = staff.column_dimensions["C"].hidden = True
        staff["A3"].font = Font(strike=True)
        staff["B4"] = CellRichText("Cy ", TextBlock(InlineFont(strike=True), "Diaz"))

    ward, notes = noted(wp.load, workbook(WARD, edit))
    assert ids(ward) == IDS
    assert "row 2: the row of 'N01' is hidden" in notes
    assert "row 3, column A: 'N02' is struck out" in notes
    assert "row 4, column B: 'Cy Diaz' is struck out" in notes
    assert "column C: the column is hidden" in notes


@pytest.mark.parametrize("save", [workbook, folder])
@pytest.mark.parametrize(
    ("position", "rows"),
    [
        (4, [["Total", None, 87.5]]),
        (4, [["TOTAL:"]]),
        (4, [["Total hours", "3 staff", 87.5]]),
        (4, [["Total", "Elm ward", 87.5]]),
        (4, [[None, "Grand total", 87.5]]),
        (4, [["Sum", None, 87.5]]),
        (1, [["Total", None, 87.5]]),
        (3, [["Subtotal", None, 67.5]]),
        (3, [["Elm total", None, 67.5]]),
        (1, [["Band 6"]]),
        (3, [["Staff nurses"]]),
        (1, [["Team Red"]]),
        (4, [["* works term time"]]),
        (4, [[], ["Checked by Jo on Friday"]]),
        (4, [["Prepared by", "Jo"]]),
        (4, [["Notes:"], ["Ann leaves in May"]]),
        (4, [[], ["FT = full time"], ["PT = part time"]]),
        (2, [["-----"]]),
    ],
)
def test_totals_headings_and_footnotes_are_not_people(save, position, rows):
    staff = [*STAFF[:position], *rows, *STAFF[position:]]
    ward, notes = noted(wp.load, save(WARD | {"staff": staff}))
    assert ids(ward) == IDS
    assert f"row {position + len(rows)}: " in notes
    assert "passed over" in notes


THEATRES = {
    "settings": settings("surgery"),
    "open": [["start", "end"], ["08:00", "16:00"]],
    "rooms": [["id"], ["T1"]],
    "types": [["id", "minutes"], ["hernia", 60]],
    "requests": [["id", "type"], ["P1", "hernia"]],
}


def nurses(*names):
    """The nurses that are read from a column of bare ids, and the notes."""
    rows = [["id"], *([name] for name in names)]
    theatres, notes = noted(wp.load, folder(THEATRES | {"nurses": rows}))
    return [nurse.id for nurse in theatres.data.nurses], notes


@pytest.mark.parametrize(
    "label", ["Total: 2", "Total 2", "Nurses: 2", "2 nurses", "2 scrub nurses in total"]
)
def test_a_count_of_the_rows_is_passed_over(label):
    found, notes = nurses("Scrub nurses", "Ada", "Ben", label)
    assert found == ["Ada", "Ben"]
    assert f"row 5: {label!r} looks like a total" in notes


def test_a_count_of_the_rooms_is_not_a_room():
    rooms = [["id"], ["T1"], ["T2"], ["T3"], ["3 theatres"]]
    tables = {"settings": settings("blocks"), "rooms": rooms, "wards": [["id"], ["Ortho"]]}
    plan, notes = noted(wp.load, folder(tables))
    assert len(plan.rooms) == 3
    assert "row 5: '3 theatres' looks like a total" in notes


@pytest.mark.parametrize(
    ("row", "kept", "note"),
    [
        (["Beds", 6], False, "row 5: 'Beds' looks like a total"),
        (["Capacity", 6], True, "row 5: 'Capacity' may be a total"),
        (["Beds", 4], True, ""),
        (["Annex", 6], True, ""),
    ],
)
def test_a_sum_that_is_named_after_its_column_is_passed_over(row, kept, note):
    rooms = [["id", "beds"], ["Bay", 3], ["Twin", 2], ["Side", 1], row]
    wp.save(wp.load(Admissions.example), "p")
    problem, notes = noted(wp.load, folder({"rooms": rooms}))
    assert len(problem.data.rooms) == 3 + kept
    assert note in notes
    assert ("total" in notes) == bool(note)


@pytest.mark.parametrize(
    ("label", "what"),
    [
        ("Scrub nurses", "a heading"),
        ("Consultants", "a heading"),
        ("Total: 7", "a total"),
        ("Vacancy", "a placeholder"),
        ("Vacant post 2", "a placeholder"),
        ("TBC", "a placeholder"),
    ],
)
def test_a_last_row_that_may_be_nobody_is_kept_with_a_note(label, what):
    found, notes = nurses("Ada", "Ben", label)
    assert found == ["Ada", "Ben", label]
    assert f"row 4: {label!r} may be {what}" in notes


def test_a_vacancy_gets_a_note_until_it_has_a_name():
    staff = [*STAFF[:2], ["Vacancy", None, 20], ["TBA", "Tom B. Adams", 20], *STAFF[2:]]
    ward, notes = noted(wp.load, folder(WARD | {"staff": staff}))
    assert len(ids(ward)) == 5
    assert "row 3: 'Vacancy' may be a placeholder" in notes
    assert "TBA" not in notes


@pytest.mark.parametrize("label", ["2 North", "Nurse 2", "Staff 2", "Vacanti", "Bank", "2"])
def test_an_id_that_only_resembles_a_count_or_a_vacancy_gets_no_note(label):
    assert nurses("Ada", "Ben", label) == (["Ada", "Ben", label], "")


def test_a_heading_may_be_merged_across_the_table():
    staff = [*STAFF[:2], ["Upstairs"], *STAFF[2:]]
    path = workbook(WARD | {"staff": staff}, lambda book: book["staff"].merge_cells("A3:C3"))
    assert ids(noted(wp.load, path)[0]) == IDS


@pytest.mark.parametrize(
    "row",
    [
        ["Bank"],
        ["Agency 1"],
        ["N09"],
        ["Sum", None, 10],
        ["Total", "Tom Total", 9],
        ["Ana de la Cruz Diaz"],
    ],
)
def test_an_unusual_person_is_still_a_person(row):
    for position in range(1, 5):
        staff = [*STAFF[:position], row, *STAFF[position:]]
        assert ids(wp.load(folder(WARD | {"staff": staff}))) == [x[0] for x in staff[1:]]


def test_lone_words_that_divide_a_table_get_a_note():
    staff = [STAFF[0], ["Upstairs"], *STAFF[1:3], ["Downstairs"], STAFF[3]]
    assert noted(wp.load, folder(WARD | {"staff": staff}))[1].count("may be a heading") == 2


def test_a_total_hip_is_an_operation():
    types = [["id", "minutes"], ["hernia", 30], ["Cataract", 60], ["Total hip", 90]]
    tables = THEATRES | {"types": types}
    assert len(noted(wp.load, workbook(tables))[0].data.types) == 3


def test_a_row_that_a_rule_names_is_kept():
    rules = [["rule", "people", "min"], ["cover", "N01, Total", 1]]
    assert "Total" in ids(wp.load(folder(WARD | {"staff": [*STAFF, ["Total"]], "rules": rules})))


def test_a_second_header_is_never_a_row():
    assert ids(wp.load(folder(WARD | {"staff": [*STAFF, ["ID", "Name", "Hours per week"]]}))) == IDS
    with pytest.raises(wp.InputError, match="row 5: a second header"):
        wp.load(folder(WARD | {"staff": [*STAFF, ["name", "id"], ["Di", "N04"]]}))
    with pytest.raises(wp.InputError, match="row 4: a second header"):
        wp.load(folder(WARD | {"staff": [["id", "name"], ["N04", "Di"], [], *STAFF]}))


def test_a_table_that_was_not_saved_as_csv_gets_a_note():
    Path(folder(WARD), "pins.xlsx").touch()
    assert "pins.xlsx: this was not read" in noted(wp.load, "p")[1]


@pytest.mark.parametrize("cell", ["1:30", dt.time(1, 30), dt.timedelta(minutes=90)])
def test_a_duration_is_read_in_its_columns_unit(cell):
    assert wp.load(shift(cell, header=["hours"])).data.shifts[0].hours == 1.5
    path = shift("07:00", "15:00", cell, header=["start", "end", "break_minutes"])
    assert wp.load(path).data.shifts[0].break_minutes == 90


@pytest.mark.parametrize(
    ("key", "cell", "message"),
    [
        ("break_minutes", "30:00", "could be hours or minutes"),
        ("break_minutes", dt.time(0, 1, 30), "hides part"),
        ("hours", (1.5, "h:mm"), "hides part"),
        ("hours", (7.5, "[h]:mm"), "could be 180 or 7.5"),
        ("hours", (0.8, "0%"), "'80%' is not valid"),
    ],
)
def test_a_doubtful_duration_is_refused(key, cell, message):
    with pytest.raises(wp.InputError, match=message):
        wp.load(shift("07:00", "15:00", cell, header=["start", "end", key]))


@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm", "m/d/yy h:mm"])
def test_an_end_past_24_hours_is_never_cut_short(shown):
    assert wp.load(shift("21:00", (31 / 24, shown))).data.shifts[0].end == dt.time(7)
    with pytest.raises(wp.InputError, match=r"column C \(end\): '35:00' is 28 hours after"):
        wp.load(shift("07:00", (35 / 24, shown)))


@pytest.mark.parametrize("cell", ["50%", "50 %", (0.5, "0%")])
def test_a_share_may_be_a_percentage(cell):
    rules = [["rule", "people", "min_share"], ["skill_mix", "N01", cell]]
    assert wp.load(workbook(WARD | {"rules": rules})).data.rules[0].min_share == 0.5


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"rules": [["rule", "min"], ["cover", (1, "0%")]]}, "'100%' was read as 1"),
        ({"rules": [["rule", "min", "weight"], ["cover", 1, "1.000"]]}, "was read as 1."),
        ({"staff": [["id", "hours_per_week"], ["A", (37.3, "0.00")]]}, "37 hours 18 minutes"),
        ({"staff": [["id"], [dt.date(2027, 2, 1)]]}, "the cell is a date"),
        ({"staff": [["id"], ["Ann"], ["Bo is away in May"]]}, "may be a note"),
        ({"history": [["id", "value"], ["N01", "E,,L"]]}, "without its empty place"),
        ({"staff": [["id"], ["1.23457E+11"]]}, "may not be what was typed"),
        ({"shifts": [["id", "start", "end"], ["E", 7.25, "15:00"]]}, "read as 07:25"),
        ({"settings": [*WARD["settings"], ["timezone: Europe/Paris"]]}, "was passed over"),
        ({"settings": settings("roster", start="Tue 1 Mar 2027")}, "is a Monday"),
    ],
)
def test_a_doubtful_cell_gets_a_note_with_its_place(tables, message):
    notes = noted(wp.load, workbook(WARD | tables))[1]
    assert message in notes
    assert notes.startswith(f"p.xlsx, sheet {next(iter(tables))}, row ")


def test_a_cross_beside_ticks_is_refused():
    rules = [["rule", "min", "combined"], ["cover", 1, "✓"], ["cover", 2, "x"]]
    with pytest.raises(wp.InputError, match=r"row 3.*could be yes or no"):
        wp.load(folder(WARD | {"rules": rules}))


def test_yaml_gets_notes_too():
    Path("p.yaml").write_text(
        "wardplan: 1\nproblem: roster\ndays: 1\nshifts: [{id: E, hours: 7.30}]\n"
        "staff:\n- id: A\n  tags: senior, new\n"
    )
    notes = noted(wp.load, "p.yaml")[1]
    assert "line 4: shifts[1].hours: '7.30' was read as 7 hours 18 minutes" in notes
    assert "line 7: staff[1].tags: 'senior, new' was read as one tag" in notes


@pytest.fixture
def ward():
    return wp.load(folder(WARD))


def stints(problem, path):
    return [(x.person, str(x.day), x.shift) for x in problem.schedule(read(problem, path)[0])]


@pytest.mark.parametrize("use", [read, pin])
@pytest.mark.parametrize(
    "rows", [[["person", 1, 2], ["N01", "E*", ""]], [["person", "day", "shift"], ["N01", 1, "E"]]]
)
def test_bare_day_numbers_are_refused_where_there_are_dates(ward, use, rows):
    with pytest.raises(wp.InputError, match=r"column B .*: the day 1 is a bare number"):
        use(ward, table(*rows))


def test_days_that_plainly_count_from_0_are_read(ward):
    path = table(["person", 0, 1], ["N01", "", "E"])
    assert stints(ward, path) == [("N01", "2027-03-02", "E")]


def test_a_grid_from_1_gets_a_note_where_there_are_no_dates():
    ward = wp.load(folder(WARD | {"settings": settings("roster", start=None)}))
    assert "second day" in noted(read, ward, table(["person", 1, 2], ["N01", "E", ""]))[1]


def test_a_total_under_a_grid_is_passed_over(ward):
    path = table(["person", "2027-03-01"], ["Band 6"], ["N01", "E"], ["Total", 1])
    found, notes = noted(stints, ward, path)
    assert found == [("N01", "2027-03-01", "E")]
    assert "row 2: 'Band 6' looks like a heading" in notes
    assert "row 4: 'Total' looks like a total" in notes


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("Ann Lee", "N01"),
        ("n01", "N01"),
        ("CHAN, Zoe", "N02"),
        ("N01 Ann Lee", "N01"),
        ("7", "007"),
    ],
)
def test_a_person_may_be_given_by_name(ward, given, meant):
    assert stints(ward, table(["person", "2027-03-01"], [given, "E"]))[0][0] == meant
    history = table(["person", "2027-02-28"], [given, "L"])
    assert wp.load("p", history=history).data.history[meant] == ("L",)


def test_a_name_that_two_people_have_is_refused():
    ward = noted(wp.load, folder(WARD | {"staff": [*STAFF, ["N04", "Ann Lee", 10]]}))[0]
    with pytest.raises(wp.InputError, match="'Ann Lee' could be N01 or N04"):
        read(ward, table(["person", "2027-03-01"], ["Ann Lee", "E"]))


def test_a_history_of_strangers_is_refused(ward):
    with pytest.raises(wp.InputError, match="nobody in it is on the staff"):
        wp.load("p", history=table(["person", "2027-02-28"], ["A. Lee", "L"]))


def test_a_day_that_a_history_skips_gets_a_note(ward):
    history = table(["person", "2027-02-26", "2027-02-28"], ["N01", "L", "L"])
    assert "first being Sat 27 Feb" in noted(wp.load, "p", history=history)[1]


def test_leave_is_not_taken_for_a_slip(ward):
    with pytest.raises(wp.InputError, match=r"no shift 'AL'\. Choose from E, L\."):
        read(ward, table(["person", "2027-03-01"], ["N01", "AL"]))


@pytest.mark.parametrize("preset", PRESETS)
def test_every_problem_reads_its_own_files_with_no_note_and_ids_in_any_case(preset):
    problem, result = solved(preset)
    for name in "p.xlsx", "p", "p.yaml":
        wp.save(problem, name)
        # Only the reading: so small a preset has unused types, which loading would note.
        Source(tuple, lambda _: problem.data_type).read(name)
    for name in "s.xlsx", "s.json", "s.csv":
        wp.save(problem, name, result)
        read(problem, name)
    Path("s.csv").write_text(Path("s.csv").read_text("utf-8").swapcase(), "utf-8")
    assert read(problem, "s.csv")[0].tolist() == read(problem, "s.json")[0].tolist()


def test_the_limit_on_cells_holds_for_csv(ward, monkeypatch):
    monkeypatch.setattr(documents, "MOST_VALUES", 30)
    with pytest.raises(wp.InputError, match="more than 30 cells"):
        wp.load("p")
    with pytest.raises(wp.InputError, match="more than 30 cells"):
        read(ward, table(["person", "day", "shift"], *[["N01", "2027-03-01", "E"]] * 10))


MAPPING = {
    "columns": {"id": "Case", "room": "Room", "ward": "Ward", "start": "At", "minutes": "Length"},
    "open": {"start": "07:00", "end": "15:00"},
}
LOG = [["Case", "Room", "Ward", "At", "Length"], [1, "1.1", "Urology", "2027-03-15 07:00", "1:30"]]


def logged(*rows):
    days, notes = noted(wp.import_cases, table(*LOG, *rows), MAPPING)
    return days[dt.date(2027, 3, 15)].problem.data, notes


def test_a_logs_names_are_spelt_one_way():
    data, notes = logged([2, "11", "urology", "2027-03-15 09:00", 60])
    assert [(x.ward, x.minutes) for x in data.requests] == [("Urology", 90), ("Urology", 60)]
    assert len(data.rooms) == 2
    assert "row 3, column Ward: 'urology' was read as 'Urology'" in notes


@pytest.mark.parametrize(
    ("clock", "is_noted"), [("1:00", True), ("1:00 am", False), ("13:00", False), ("6:45", False)]
)
def test_a_logged_start_that_may_be_in_the_afternoon_gets_a_note(clock, is_noted):
    notes = logged([2, "2", "Eyes", f"2027-03-15 {clock}", 60])[1]
    assert ("row 3, column At: the start was read as" in notes) == is_noted


def test_a_log_is_on_the_first_visible_sheet_and_others_get_a_note():
    def hide(book):
        book.active, book["Lists"].sheet_state = 1, "hidden"

    path = workbook({"Lists": [["x"]], "March": LOG, "April": LOG}, hide)
    days, notes = noted(wp.import_cases, path, MAPPING)
    assert len(days) == 1
    assert "sheet April: its cases were not read" in notes
