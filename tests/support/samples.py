"""A small problem of each kind, with a valid schedule; and ways to edit files."""

import csv
from functools import cache

import openpyxl

import wardplan as wp

PRESETS = {
    "ward": ({"staff": 9, "days": 3}, "cpsat"),
    "clinic": ({"patients": 8}, "fifo"),
    "partial-plans": ({"patients": 6}, "fcfs"),
    "blocks": ({"wards": 3, "rooms": 4}, "sm-agc"),
    "surgery-day": ({"wards": 2, "rooms": 2, "patients": 12, "types": 8, "staff": 8}, "qrdsa"),
    "teams": ({"staff": 40, "days": 1}, "dispatch"),
    "transport": ({"wards": 2, "staff": 20, "riders": 1}, "wards-alone"),
    "admissions": ({"rooms": 2, "days": 3}, "cpsat"),
}


@cache
def solved(preset, seed=0):
    settings, method = PRESETS[preset]
    problem = wp.generate(preset, seed=seed, **settings)
    return problem, wp.solve(problem, method, workers=1)


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
        return list(csv.reader(file))


def write_csv(path, rows, encoding="utf-8", **form):
    with open(path, "w", encoding=encoding, newline="") as file:  # noqa: PTH123
        csv.writer(file, **form).writerows(rows)


def edit_book(path, sheet, **cells):
    book = openpyxl.load_workbook(path)
    for name, value in cells.items():
        book[sheet][name] = value
    book.save(path)
